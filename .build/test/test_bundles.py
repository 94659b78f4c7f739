"""The built bundles stand alone, and ttl/ is what they hold."""

import shutil
import tempfile
import unittest
from pathlib import Path

from shipped import BUILD, PLUGINS, SOURCE, bundle_faults


def texts(paths):
    return {path.name: path.read_text() for path in paths}


class BundleTest(unittest.TestCase):
    def test_a_bundle_copied_alone_is_whole(self):
        for name in PLUGINS:
            with self.subTest(name), tempfile.TemporaryDirectory() as folder:
                copy = Path(folder, "copy.lv2")
                shutil.copytree(BUILD / f"lv2/tacet-{name}.lv2", copy, symlinks=True)
                self.assertEqual(bundle_faults(copy / f"{name}.so", SOURCE), [])

    def test_the_committed_turtle_is_current(self):
        stale = []
        for name in PLUGINS:
            built = (BUILD / f"lv2/tacet-{name}.lv2").glob("*.ttl")
            committed = (SOURCE / "ttl" / name).glob("*")
            if texts(built) != texts(committed):
                stale.append(name)
        self.assertEqual(stale, [], "Run `./waf ttl`")
