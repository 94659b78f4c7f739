"""The base of the tests that watch the host through the probe plugin."""

import os
from unittest import mock

from tacet_test import BUILD, RenderCase

PROBE_BUNDLE = BUILD / "test-lv2" / "tacet-probe.lv2"


class ProbeCase(RenderCase):
    """A test that sees the probe, the gauge, and the system's plugins."""

    def setUp(self) -> None:
        super().setUp()
        self.bundles = self.folder / "bundles"
        self.bundles.mkdir()
        for bundle in (PROBE_BUNDLE, PROBE_BUNDLE.with_name("tacet-gauge.lv2")):
            (self.bundles / bundle.name).symlink_to(bundle)
        search = f"{self.bundles}:{BUILD}/system-lv2"
        environment = mock.patch.dict(os.environ, LV2_PATH=search)
        environment.start()
        self.addCleanup(environment.stop)
