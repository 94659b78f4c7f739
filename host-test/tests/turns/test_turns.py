"""The audio threads of four processes take turns at copying their heaps."""

import os
import signal
import subprocess
import unittest

from rehearsers import (
    PROGRAM,
    copies_in,
    copying_periods,
    environment,
    is_crowded,
    rehearsers,
)
from tacet_jack import PATIENCE, background, wait_until

# Together the four want more copies than there are periods.
ALWAYS = 0.001


class Turns(unittest.TestCase):
    def test_no_two_copy_in_one_period(self):
        periods = copying_periods("shared", ALWAYS, 80)
        self.assertEqual(list(filter(is_crowded, periods)), [])

    def test_without_the_means_each_goes_on_alone(self):
        self.assertTrue(any(map(is_crowded, copying_periods("alone", ALWAYS, 80))))

    def test_one_that_is_stopped_or_killed_holds_nobody_up(self):
        def await_turns_for_all():
            seen = {log: len(copies_in(log)) for log in logs}
            wait_until(
                lambda: all(len(copies_in(log)) >= seen[log] + 2 for log in logs),
                "two more turns for each",
            )

        env = environment(ALWAYS)
        with rehearsers("shared", 0.25) as logs:
            killed = subprocess.run([PROGRAM, "die"], env=env, timeout=PATIENCE)
            self.assertEqual(killed.returncode, -signal.SIGKILL)
            await_turns_for_all()

            with background(PROGRAM, "stop", env=env) as stopped:
                self.assertTrue(os.WIFSTOPPED(os.waitpid(stopped.pid, os.WUNTRACED)[1]))
                await_turns_for_all()
                stopped.kill()
