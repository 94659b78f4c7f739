"""Checks the Spin models exhaustively, and that each seeded bug is caught."""

import subprocess
import tempfile
import unittest
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def verify(model, *defines):
    """Return the verifier's report on a model."""
    commands = [
        ["spin", *(f"-D{name}" for name in defines), "-a", str(FOLDER / model)],
        ["cc", "-w", "-DSAFETY", "-DMEMLIM=2048", "-o", "pan", "pan.c"],
        ["./pan", "-n", "-w22", "-m2000000"],
    ]
    with tempfile.TemporaryDirectory() as scratch:
        for command in commands:
            result = subprocess.run(
                command, cwd=scratch, capture_output=True, text=True
            )
            if result.returncode:
                raise AssertionError(result.stdout + result.stderr)
    return result.stdout


class Models(unittest.TestCase):
    def assert_holds(self, *arguments):
        report = verify(*arguments)
        self.assertIn("errors: 0", report)
        self.assertNotIn("Search not completed", report)
        self.assertNotIn("too small", report)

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

    def test_registry(self):
        self.assert_holds("registry.pml")

    def test_registry_bugs_are_caught(self):
        bugs = ["NO_GENERATION", "REVIVES_THE_DEAD", "RELEASE_BEFORE_EXCHANGE"]
        self.assert_caught("registry.pml", bugs)


if __name__ == "__main__":
    unittest.main()
