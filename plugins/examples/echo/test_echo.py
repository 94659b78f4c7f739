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

    def test_it_passes_the_checks(self):
        result = tacet("check", ECHO)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
