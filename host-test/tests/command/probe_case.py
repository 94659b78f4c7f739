"""The base of the tests that watch the host through the probe plugin."""

import os
from unittest import mock

from tacet_test import BUILD, RenderCase

PROBE_BUNDLE = BUILD / "test-lv2" / "tacet-probe.lv2"


class ProbeCase(RenderCase):
    """A test that sees the probe, and the system's plugins."""

    def setUp(self) -> None:
        super().setUp()
        self.bundles = self.folder / "bundles"
        self.bundles.mkdir()
        (self.bundles / PROBE_BUNDLE.name).symlink_to(PROBE_BUNDLE)
        search = f"{self.bundles}:{BUILD}/system-lv2"
        environment = mock.patch.dict(os.environ, LV2_PATH=search)
        environment.start()
        self.addCleanup(environment.stop)
