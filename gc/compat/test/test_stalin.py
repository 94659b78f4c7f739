"""Stalin's benchmark programs print the same with tacet-bdw as with libgc."""

import unittest

from stalin_programs import PROGRAMS, run

BEGINNINGS = {
    "cpstak": "7\n",
    "deriv": "(+ (* (* 3 X X) (+ (/ 0 3) (/ 1 X) (/ 1 X)))",
    "earley": "1430\n",
    "nboyer": "591777 rewrites\n",
}


class Programs(unittest.TestCase):
    def test_same_output(self):
        for name, program in PROGRAMS.items():
            with self.subTest(name):
                ours = run(name, "tacet", program.test_size).output
                self.assertEqual(ours, run(name, "libgc", program.test_size).output)
                self.assertTrue(ours.startswith(BEGINNINGS[name]), ours)
