"""Checks the Spin models exhaustively, and that each seeded bug is caught."""

import subprocess
import tempfile
import unittest
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
LARGE = ("collector.pml", "cells.pml")


def verify(model, *defines):
    """Return the verifier's report on a model."""
    # Most searches are over sooner than their verifier could be optimized.
    is_long = model in LARGE and not any(name.startswith("BUG_") for name in defines)
    level = "-O1" if is_long else "-O0"
    commands = [
        ["spin", *(f"-D{name}" for name in defines), "-a", str(FOLDER / model)],
        ["cc", "-w", level, "-DSAFETY", "-DMEMLIM=2048", "-o", "pan", "pan.c"],
        ["./pan", "-n", "-w22", "-m500000"],
    ]
    with tempfile.TemporaryDirectory() as scratch:
        for command in commands:
            result = subprocess.run(
                command, cwd=scratch, capture_output=True, text=True
            )
            if result.returncode:
                raise AssertionError(result.stdout + result.stderr)
    if "too small" in result.stdout:
        raise AssertionError(result.stdout)  # The search was cut off at its depth limit
    return result.stdout


class Models(unittest.TestCase):
    def assert_holds(self, *arguments):
        report = verify(*arguments)
        self.assertIn("errors: 0", report)
        self.assertNotIn("Search not completed", report)

    def assert_caught(self, model, bugs, *defines):
        for bug in bugs:
            with self.subTest(bug):
                report = verify(model, f"BUG_{bug}", *defines)
                self.assertIn("assertion violated", report)

    def test_snapshot_heap(self):
        self.assert_holds("collector.pml")

    def test_snapshot_bugs_are_caught(self):
        bugs = ["COPY_UNCHECKED", "NO_STAMP", "NO_CANCEL", "CLAIM_IGNORED"]
        self.assert_caught("collector.pml", bugs)

    def test_replicated_heap(self):
        self.assert_holds("collector.pml", "REPLICATED")

    def test_replicated_bugs_are_caught(self):
        bugs = ["LOSS_UNNOTICED", "LOSS_BEFORE_POSITION"]
        self.assert_caught("collector.pml", bugs, "REPLICATED")

    def test_cells(self):
        both = "FINALIZERS WEAK"
        for variant in (
            "FINALIZERS",
            "WEAK",
            "WEAK IN_PLACE",
            both,
            f"{both} WITH_DATA IN_PLACE",
        ):
            with self.subTest(variant):
                self.assert_holds("cells.pml", *variant.split())

    def test_finalizer_bugs_are_caught(self):
        bugs = [
            "BITS_AFTER_CLAIM",
            "CLAIMED_CELLS_FREED",
            "DUE_BY_PLAIN_STORE",
            "CALLED_OFF_FORGOTTEN",
            "UNSURE_UNMARKED",
            "NO_NEW_NEEDS",
        ]
        self.assert_caught("cells.pml", bugs, "FINALIZERS")

    def test_weak_bugs_are_caught(self):
        bugs = [
            "NO_RECHECK",
            "NO_ACQUITTAL",
            "NEW_CELLS_MISSED",
            "READ_UNNOTICED",
            "STATE_READ_ONCE",
            "SENTENCE_NOT_CARRIED_OUT",
        ]
        self.assert_caught("cells.pml", bugs, "WEAK")
        bugs = ["NO_FIXPOINT", "CLEARS_ONCE"]
        self.assert_caught("cells.pml", bugs, "WEAK", "IN_PLACE")
        bugs = ["NEW_DATA_MISSED"]
        self.assert_caught("cells.pml", bugs, "FINALIZERS", "WEAK", "WITH_DATA")

    def test_marking_in_place_and_in_parcels(self):
        self.assert_holds("in_place.pml")
        self.assert_holds("in_place.pml", "OWN_COPY")

    def test_in_place_bugs_are_caught(self):
        bugs = ["LOG_NOT_RECHECKED", "ROOTS_NOT_RECHECKED", "LOSS_UNNOTICED"]
        self.assert_caught("in_place.pml", bugs)

    def test_parcel_bugs_are_caught(self):
        bugs = ["NOT_DIVERTED", "OWN_LOSS_UNNOTICED", "CLAIM_IGNORED"]
        self.assert_caught("in_place.pml", bugs)
        self.assert_caught("in_place.pml", ["IMAGE_SHARED"], "OWN_COPY")

    def test_dirty_pages(self):
        self.assert_holds("dirty_pages.pml")

    def test_dirty_page_bugs_are_caught(self):
        bugs = [
            "COPIED_BEFORE_PROTECTED",
            "NO_LAST_PASS",
            "LAST_PASS_UNCHECKED",
            "CURSORS_STALE",
            "LEFT_PROTECTED",
            "DROPPED_WHILE_ENDING",
        ]
        self.assert_caught("dirty_pages.pml", bugs)

    def test_supply(self):
        self.assert_holds("supply.pml")

    def test_supply_bugs_are_caught(self):
        bugs = [
            "GRANT_NOT_AWAITED",
            "GRANTED_UNSEEN",
            "NOT_WITHHELD",
            "STILL_READY",
            "FRONTIER_FIRST",
            "FRONTIER_STAYS",
            "ADVANCES_OVER_LOAN",
        ]
        self.assert_caught("supply.pml", bugs)

    def test_turns(self):
        self.assert_holds("turn.pml")

    def test_turn_bugs_are_caught(self):
        bugs = ["PLAIN_STORE", "MUST_BE_GIVEN_BACK", "DAMAGE_BELIEVED"]
        self.assert_caught("turn.pml", bugs)

    def test_registry(self):
        self.assert_holds("registry.pml")

    def test_registry_bugs_are_caught(self):
        bugs = ["NO_GENERATION", "REVIVES_THE_DEAD", "RELEASE_BEFORE_EXCHANGE"]
        self.assert_caught("registry.pml", bugs)


if __name__ == "__main__":
    unittest.main()
