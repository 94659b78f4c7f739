"""An installed Tacet, and the user's settings for it, do not reach the tests."""

import os
import shutil
import tempfile
import unittest
from pathlib import Path

import waf_rules  # noqa: F401
from rules import environment


class EnvironmentTest(unittest.TestCase):
    def test_the_first_of_each_bundle_is_linked_unless_it_is_ours(self):
        root = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, root)
        for name in ("a/mda.lv2", "a/tacet-poly.lv2", "b/mda.lv2", "b/atom.lv2"):
            (root / name).mkdir(parents=True)
            (root / name / "manifest.ttl").touch()

        def linked():
            environment.link_system_bundles(root / "links", [root / "a", root / "b"])
            links = root.glob("links/*")
            return {os.path.relpath(link.readlink(), root) for link in links}

        self.assertEqual(linked(), {"a/mda.lv2", "b/atom.lv2"})
        shutil.rmtree(root / "a")
        self.assertEqual(linked(), {"b/mda.lv2", "b/atom.lv2"})

    def test_settings_are_left_out(self):
        given = {"TACET_POLY_POINTER_HEAP": "4M", "HOME": "/"}
        self.assertEqual(environment.without_settings(given), {"HOME": "/"})
