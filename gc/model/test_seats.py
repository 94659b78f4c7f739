"""Checks the model of tacet-cxx's table of threads."""

import unittest

import test_models


class Seats(unittest.TestCase):
    def test_a_thread_finds_its_own_block(self):
        test_models.Models().assert_holds("seats.pml")

    def test_bugs_are_caught(self):
        for bug in ("TAKEN_IN_TWO_STEPS", "FLAG_FOR_COUNT", "LEFT_TOO_SOON"):
            report = test_models.verify("seats.pml", f"BUG_{bug}")
            self.assertIn("assertion violated", report, bug)
