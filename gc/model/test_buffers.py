"""Checks the model of a moving buffer, and that each seeded bug is caught."""

import unittest

from test_models import verify

BUGS = ["NO_RESTART", "NO_REPEAT"]
BUGS += [f"{step}_UNDER_CLAIM" for step in ("RESTART", "REPEAT", "REUSE")]


class Buffers(unittest.TestCase):
    def test_no_write_is_lost(self):
        report = verify("buffers.pml")
        self.assertIn("errors: 0", report)
        self.assertNotIn("Search not completed", report)

    def test_bugs_are_caught(self):
        for bug in BUGS:
            with self.subTest(bug):
                self.assertIn("assertion violated", verify("buffers.pml", f"BUG_{bug}"))
