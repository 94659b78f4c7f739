"""Ardour finds the examples' side chain, latency, outputs and factory files."""

import re
import shutil
import tempfile
import unittest
from pathlib import Path

from repertoire import BUILD
from test_ardour import HERE, ardour, call, prepare_home

KEY_DB = -12.04  # The level of source.lua's tone


def make_project(home):
    yield call("dofile", HERE / "ports.lua")
    yield call("create", home / "project")
    yield call("add", "limiter", "urn:example:limiter")
    yield call("add", "key", "urn:example:limiter")
    yield call("print_side_chain_pins", "limiter")
    yield call("feed_side_chain", "limiter", "key")
    yield call("load_preset", "limiter", "Ducker")
    yield call("play", "key", 0, 1000)
    yield call("wait", 0.2)
    yield call("print_meter", "limiter", "Reduction")
    yield call("print_latency", "limiter")
    yield call("add", "drums", "urn:example:drums")
    yield call("load_preset", "drums", "Deep")
    yield call("print_output_groups", "drums")
    yield call("save")


class Examples(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(dir=BUILD)
        cls.addClassCleanup(folder.cleanup)
        cls.home = Path(folder.name)
        prepare_home(cls.home)
        for name in ("tacet-limiter.lv2", "tacet-drums.lv2"):
            shutil.copytree(BUILD / "test-lv2" / name, cls.home / "lv2" / name)
        cls.log = ardour(cls.home, make_project(cls.home))

    def said(self, label):
        return re.search(rf"^{label}: (.*)", self.log, re.MULTILINE)[1]

    def test_the_side_chain_drives_the_limiter_to_its_presets_ceiling(self):
        self.assertEqual(self.said("side chain pins"), "false false true")
        self.assertAlmostEqual(float(self.said("Reduction")), 30 + KEY_DB, delta=0.1)

    def test_the_latency_is_known(self):
        self.assertEqual(self.said("latency"), "240")

    def test_the_outputs_come_in_pairs(self):
        pairs = ["Output", "Output 2", "Output 3"]
        self.assertEqual(self.said("groups").split(", "), sorted(2 * pairs))

    def test_a_factory_file_is_saved_by_its_name_in_the_bundle(self):
        states = self.home.glob("project/plugins/*/state*/state.ttl")
        self.assertIn('"bundle://deep-kick.wav"', "".join(map(Path.read_text, states)))
