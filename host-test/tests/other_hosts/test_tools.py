"""The LV2 command-line tools take every bundle."""

import re
import tempfile
import unittest
from pathlib import Path

from repertoire import (
    BUILD,
    EFFECTS,
    INSTRUMENTS,
    PLUGINS,
    SAMPLE,
    SAMPLE_HZ,
    Sound,
    bundle,
    run,
    uri,
)


class Tools(unittest.TestCase):
    def test_these_tests_know_every_bundle(self):
        self.assertEqual(set(BUILD.glob("lv2/*.lv2")), set(map(bundle, PLUGINS)))

    def test_lv2_validate_finds_nothing(self):
        examples = [
            BUILD / f"test-lv2/tacet-{name}.lv2"
            for name in ("drums", "lfo", "limiter")
        ]
        for folder in [*map(bundle, PLUGINS), *examples]:
            with self.subTest(folder.name):
                files = [file.name for file in folder.glob("*.ttl")]
                result = run("env", "-C", folder, "lv2_validate", *files)
                # Debian's script names a file of the specification that is gone.
                report = re.sub(r"Skipping file /usr/.*\n", "", result.stdout)
                self.assertRegex(report, r"\AFound 0 errors among .*\n\Z")
                self.assertEqual(result.returncode, 0)

    def test_lv2info_describes_them(self):
        for name in PLUGINS:
            with self.subTest(name):
                result = run("lv2info", uri(name))
                self.assertRegex(result.stdout, r"Name: +Tacet ")
                self.assertRegex(result.stdout, r"Symbol: +failed_allocations")
                self.assertIn("hardRTCapable", result.stdout)
                self.assertNotRegex(result.stdout, r"(?m)^(error|lilv_)")

    def test_lv2bench_runs_them(self):
        for name in PLUGINS:
            with self.subTest(name):
                result = run("lv2bench", "-n", "8192", uri(name))
                self.assertRegex(result.stdout, rf"(?m)^[\d.]+ {re.escape(uri(name))}$")
                self.assertEqual(result.returncode, 0)

    def apply(self, tool, name, *options):
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "out.wav")
            result = run(tool, "-i", SAMPLE, "-o", output, *options, uri(name))
            self.assertEqual(result.returncode, 0, result.stdout)
            return Sound(output)

    def test_lv2apply_applies_the_effects(self):
        for name in EFFECTS:
            with self.subTest(name):
                self.assertEqual(self.apply("lv2apply", name).fault([SAMPLE_HZ]), "")

    def test_lv2file_applies_the_effects(self):
        for name in EFFECTS:
            with self.subTest(name):
                sound = self.apply("lv2file", name, "-c1:in_left", "-c1:in_right")
                self.assertEqual(sound.fault([SAMPLE_HZ]), "")

    def test_lv2file_runs_the_instruments_though_it_has_no_notes_for_them(self):
        for name in INSTRUMENTS:
            with self.subTest(name):
                self.assertEqual(self.apply("lv2file", name).peak, 0)
