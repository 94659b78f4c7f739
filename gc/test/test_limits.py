"""Heaps that grow, in processes that are short of addresses or lock their memory."""

import os
import resource
import subprocess
import unittest
from pathlib import Path

GROWER = Path(os.environ["TACET_BUILD"]) / "gc/grower"
MIB = 1 << 20
NOBODY = 65534


def grow(*arguments, **limits):
    """Return the program's figures and its log, when run under these limits."""

    def set_limits():
        for name, value in limits.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (value, value))

    result = subprocess.run(
        [GROWER, *arguments], preexec_fn=set_limits, capture_output=True, text=True
    )
    if result.returncode:
        raise AssertionError(f"exit {result.returncode}: {result.stderr}")
    words = result.stdout.split()
    return dict(zip(words[::2], map(int, words[1::2]))), result.stderr


class Limits(unittest.TestCase):
    def assert_grew(self, figures):
        self.assertEqual(figures["held"], 64 * MIB)
        self.assertLess(figures["idle"], 12 * MIB)

    def test_every_new_mapping_is_locked(self):
        self.assert_grew(grow("lock-before")[0])

    def test_all_is_locked_afterwards(self):
        figures, _ = grow("lock-after")
        self.assertEqual(figures["held"], 64 * MIB)
        self.assertLess(figures["idle"], 200 * MIB)

    def test_eight_mib_can_be_locked(self):
        for how in ("plain", "lock-before"):
            with self.subTest(how):
                figures, log = grow(how, str(NOBODY), MEMLOCK=8 * MIB)
                self.assert_grew(figures)
                self.assertEqual(log.count("could not be locked"), 1)

    def test_address_space_is_short(self):
        figures, _ = grow("plain", AS=2048 * MIB)
        self.assert_grew(figures)
        self.assertLess(figures["ceiling"], 128 * MIB)

    def test_memory_is_charged_when_it_is_opened(self):
        """This limit counts writable mappings, as strict overcommit does."""
        self.assert_grew(grow("plain", DATA=256 * MIB)[0])

    def test_the_system_refuses_before_the_ceiling(self):
        figures, log = grow("plain", DATA=100 * MIB)
        self.assertLess(figures["held"], 64 * MIB)
        self.assertEqual(log.count("the system is out of memory"), 1)


if __name__ == "__main__":
    unittest.main()
