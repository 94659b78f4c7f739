"""No way of going wrong may be counted as a pass."""

import os
import sys
import unittest
from unittest import mock

import waf_rules  # noqa: F401
from rules import runner, testing

GOOD = "echo '[ RUN      ] a'; echo '[       OK ] a';"


def counts(kind, *command):
    result = runner.run(runner.Job("", list(command), kind), "/", dict(os.environ))
    return result.passed, result.failed


def cmocka(script):
    return counts("cmocka", "sh", "-c", script)


def python(body):
    script = (
        "import unittest\nclass T(unittest.TestCase):\n def test_a(self): pass\n"
        f" def test_b(self): {body}\nunittest.main()"
    )
    return counts("unittest", sys.executable, "-c", script)


class RunnerTest(unittest.TestCase):
    def test_passes_are_counted(self):
        self.assertEqual(cmocka(GOOD * 2), (2, 0))
        self.assertEqual(python("pass"), (2, 0))

    def test_a_failure(self):
        self.assertEqual(python("self.fail()"), (1, 1))

    def test_a_crash(self):
        self.assertEqual(cmocka(GOOD + "echo '[ RUN      ] b'; kill -9 $$"), (1, 1))

    def test_a_sanitizer_that_complains_at_exit(self):
        self.assertEqual(cmocka(GOOD + "exit 1")[1], 1)

    def test_a_skip(self):
        self.assertEqual(cmocka(GOOD + "echo '[ RUN      ] b'"), (1, 1))
        self.assertEqual(python("self.skipTest('')"), (1, 1))

    def test_a_program_that_runs_no_test(self):
        self.assertEqual(cmocka("true"), (0, 1))
        self.assertEqual(counts("unittest", "true"), (0, 1))

    def test_a_missing_tool(self):
        self.assertEqual(counts("check", "no-such-linter"), (0, 1))

    def test_an_empty_item_of_only_chooses_nothing(self):
        for only, chosen in [("", "ab"), ("a", "a"), ("a,", "a"), (",", "")]:
            with mock.patch("waflib.Options.options", mock.Mock(only=only)):
                self.assertEqual("".join(filter(testing.is_chosen, "ab")), chosen)
