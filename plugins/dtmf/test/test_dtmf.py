import numpy as np
from tacet_midi import note
from tacet_sound import cents, click_level, peak, pitch, rms
from tacet_test import RenderCase

KEYPAD = [(row, col) for row in (697, 770, 852, 941) for col in (1209, 1336, 1477)]


class Dtmf(RenderCase):
    def test_an_octave_dials_the_keypad(self):
        midi = sum((note(60 + i, 0.3 * i, 0.25) for i in range(12)), [])
        result = self.render("dtmf", midi=midi, length=3.6)
        for i, pair in enumerate(KEYPAD):
            tone = result.mono(0.3 * i + 0.02, 0.3 * i + 0.24)
            times = np.arange(len(tone)) / result.rate
            for hz in pair:
                self.assertLess(abs(cents(pitch(tone, near=hz), hz)), 1)
                level = abs(np.mean(tone * np.exp(2j * np.pi * hz * times))) * 2
                self.assertAlmostEqual(level / rms(tone), 1, delta=0.02)

    def test_a_tone_keeps_to_its_note_without_clicks(self):
        result = self.render("dtmf", midi=note(64, 0.1, 0.2, 127), length=0.5)
        sounding = np.flatnonzero(result.mono(0, 0.5))
        self.assertEqual((sounding[0], sounding[-1]), (4801, 14400 + 239))
        self.assertLess(click_level(result.mono(0, 0.5)), -70)

    def test_velocity_sets_the_level(self):
        midi = note(60, 0, 0.2, 127) + note(60, 0.5, 0.2, 32)
        result = self.render("dtmf", midi=midi, length=1)
        ratio = peak(result.mono(0.5, 1)) / peak(result.mono(0, 0.5))
        self.assertAlmostEqual(ratio, 32 / 127, places=3)

    def test_dead_tones_are_collected(self):
        midi = [e for i in range(12000) for e in note(i % 128, i / 2000, 0.002)]
        summary = self.render("dtmf", midi=midi, length=6).summary
        self.assertGreater(summary["collections"], 0)
        self.assertEqual(summary["failed_allocations"], 0)
