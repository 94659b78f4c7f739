"""Real songs play through poly, whole and clean."""

import json
import re
import subprocess
import unittest
from pathlib import Path

from tacet_test import tacet

SONGS = sorted(Path("/usr/share/games/openttd/baseset/openmsx").glob("*.mid"))


def count_notes(path):
    """Return the number of notes that midicsv finds."""
    table = subprocess.check_output(["midicsv", path])
    return len(re.findall(rb"\n\d+, \d+, Note_on_c, \d+, \d+, [1-9]", table))


class Songs(unittest.TestCase):
    def test_openmsx(self):
        self.assertGreaterEqual(len(SONGS), 31)
        for song in SONGS:
            with self.subTest(song.name):
                line = ["render", "poly", "--midi", song, "-o", "/dev/null", "--json"]
                result = tacet(*line)
                self.assertEqual(result.returncode, 0, result.stderr)
                summary = json.loads(result.stdout)
                self.assertEqual(summary["notes"], count_notes(song))
                self.assertGreater(summary["collections"], 0)
                self.assertEqual(summary["failed_allocations"], 0)
                self.assertEqual(summary["dropped_events"], 0)
                self.assertTrue(0.05 < summary["peak"] < 1, summary["peak"])
                self.assertFalse(summary["tail_cut"])
