"""Values as people type them, and the hints that follow a mistake."""

import re
import shlex
import shutil

import numpy as np
from numpy.testing import assert_array_equal
from probe_case import ProbeCase
from tacet_test import BUILD, tacet


class Values(ProbeCase):
    def controls(self, **options):
        render = self.render("gauge", length=0.001, **options)
        return render.summary["plugins"][0]["controls"]

    def test_units(self):
        for name, spellings in {
            "hz": {"800Hz": 800, "2k": 2000, "1.5 kHz": 1500, "A4": 440, "9hz": 9},
            "ms": {"10ms": 10, "0.25s": 250, "500us": 0.5, "2k": 2000},
            "db": {"-6dB": -6, "−6 db": -6, "+3dB": 3, "10%": -20},
            "pc": {"50%": 50, "50": 50, "-20dB": 10},
            "note": {"C4": 60, "f#3": 54, "Bb2": 46, "b3": 59, "C-1": 0, "G9": 127},
            "gain": {"-20dB": 0.1, "50%": 0.5},
            "bare": {"50%": 0.5},
            "feet": {"16": 1, "8": 0},
        }.items():
            for text, value in spellings.items():
                with self.subTest(text=text):
                    got = self.controls(set={name: text})[name]
                    self.assertAlmostEqual(got, value, 4)

    def test_a_unit_that_does_not_fit_is_refused(self):
        for setting, cause in {
            "hz=10ms": "'10ms' is not a value in Hz",
            "ms=C4": "'C4' is not a value in ms",
            "bare=-6dB": "no unit",
            "hz=30k": "30k is outside the range 0.000976562 to 20000 Hz",
            "hz=1,5kHz": "not a number",
            "hz=1 000": "not a number",
            "db=0%": "outside the range",
            "note=H4": "not a number",
        }.items():
            self.assertIn(cause, self.render_error("gauge", "--set", setting))

    def test_a_limit_is_taken_as_it_is_shown(self):
        self.assertEqual(self.controls(set={"hz": "0.000976562"})["hz"], 0.0009765625)

    def test_defaults_are_within_their_ranges(self):
        controls = self.controls()
        self.assertEqual((controls["stray"], controls["fraction"]), (2, 12000))

    def test_times(self):
        at = [("1:30", "1.offset", 0.5), ("500ms", "offset", 0.25)]
        at += [("0:01:00.5", "urn:tacet:test:probe.offset", 1)]
        render = self.render("probe", at=at, length="1:31", rate="8k")
        levels = np.repeat([0, 0.25, 1, 0.5], [4000, 480000, 236000, 8000])
        assert_array_equal(render.mono(), levels)
        for time in ("1:60", "1.5:30", "1:-3", "3Hz", "1:2:3:4"):
            self.assertIn("not a time", self.render_error("probe", length=time))


class Hints(ProbeCase):
    def assert_hint_works(self, *plugins):
        message = self.render_error(*plugins, set={"nothing": 1})
        hints = re.findall(r"'tacet (list .*?)'", message)
        self.assertEqual(len(hints), len(plugins))
        for hint in hints:
            result = tacet(*shlex.split(hint), cwd=self.folder)
            self.assertEqual(result.returncode, 0, result.stderr)

    def test_for_a_chain(self):
        self.assert_hint_works("probe", "gauge")

    def test_for_a_bundle_that_is_not_installed(self):
        bundle = BUILD / "test-lv2/tacet-new-effect.lv2"
        self.assert_hint_works(shutil.copytree(bundle, self.folder / "my (own).lv2"))

    def test_for_a_short_name_that_two_plugins_have(self):
        (self.bundles / "other.lv2").mkdir()
        (self.bundles / "other.lv2/manifest.ttl").write_text(
            "<urn:other:probe> a <http://lv2plug.in/ns/lv2core#Plugin> ."
        )
        self.assert_hint_works("urn:tacet:test:probe")
        self.assertRegex(tacet("list").stdout, r"\n- +urn:tacet:test:probe ")

    def test_for_a_plugin_that_is_there_twice(self):
        message = self.render_error("probe", "probe", set={"offset": 1})
        self.assertIn("say which: 1.offset, 2.offset\n", message)
