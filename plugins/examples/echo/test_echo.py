import os
from unittest import mock

import numpy as np
from tacet_sound import click_level, peak, pitch, sine
from tacet_test import BUILD, RenderCase, tacet

ECHO = BUILD / "test-lv2/tacet-echo.lv2"


class Echo(RenderCase):
    def test_it_repeats_at_its_time_and_feedback(self):
        render = self.render(ECHO, audio=np.array([0.0] * 9600 + [1]), length=0.8)
        expected = np.zeros(38400)
        expected[9600::12000] = 1, 0.5, 0.2
        self.assertLess(peak(render.mono() - expected), 1e-4)

    def test_it_grows_three_hundredfold_without_a_click_at_any_block_size(self):
        tone = sine(440, 8, 0.25) * np.hanning(8 * 48000) ** 0.5
        settings = {"time": 0.01, "feedback": 0, "wow": 30}
        first, second = (
            self.render(ECHO, audio=tone, set=settings, at=[(0.5, "time", 3)], block=n)
            for n in (50, 4000)
        )
        np.testing.assert_array_equal(first.samples, second.samples)
        self.assertEqual(first.summary["failed_allocations"], 0)
        self.assertLess(click_level(first.mono()), -90)
        wet = first.mono(0, 8) - tone
        self.assertAlmostEqual(pitch(wet[96000:144000]), 220, delta=0.1)
        self.assertGreater(peak(first.mono(10.5, 10.9)), 0.005)
        self.assertEqual(peak(first.mono(11.1)), 0)

    def test_it_sounds_the_same_in_a_fixed_heap_with_no_room_for_a_copy(self):
        options = dict(audio=sine(440, 6), set={"time": 0.01}, at=[(0.1, "time", 2.5)])
        roomy = self.render(ECHO, length=8, **options)
        with mock.patch.dict(os.environ, TACET_ATOMIC_HEAP="1600K"):
            tight = self.render(ECHO, length=8, **options)
        self.assertEqual(tight.summary["failed_allocations"], 0)
        np.testing.assert_array_equal(tight.samples, roomy.samples)

    def test_it_passes_the_checks(self):
        result = tacet("check", ECHO)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
