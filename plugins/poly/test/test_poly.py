from pathlib import Path

import instrument_checks
import numpy as np
from instrument_checks import level_at
from tacet_midi import control, note
from tacet_sound import (
    cents,
    decibels,
    envelope,
    inharmonic_level,
    key_frequency,
    peak,
    pitch,
    rms,
)

SONGS = Path("/usr/share/games/openttd/baseset/openmsx")


class Poly(instrument_checks.InstrumentChecks):
    plugin = "poly"
    presets = ["Warm pad", "Brass", "Round bass", "Glass keys", "Square lead"]
    plain = {"wave": "Sine", "sustain": 100, "release": 0.05, "sweep": 0, "reverb": 0}
    rich = {"wave": "Saw", "cutoff": 600}

    def test_is_in_tune_at_its_defaults(self):
        for key in (21, 45, 69, 96, 108):
            sound = self.render("poly", midi=note(key, 0, 2), length=1.2)
            measured = pitch(sound.mono(0.2), key_frequency(key))
            self.assertLess(abs(cents(measured, key_frequency(key))), 3, key)

    def test_c7_does_not_alias(self):
        for rate in (44100, 48000):
            for wave in ("Triangle", "Saw", "Square"):
                bare = {"wave": wave, "cutoff": 20000}
                sound = self.play(note(96, 0, 1), 0.5, set=bare, rate=rate)
                level = inharmonic_level(sound.mono(0.1), key_frequency(96), rate)
                self.assertLess(level, -80, (rate, wave))

    def test_c7_is_clean_at_its_defaults(self):
        sound = self.render("poly", midi=note(96, 0, 2), length=1.2)
        self.assertLess(inharmonic_level(sound.mono(0.2), key_frequency(96)), -60)

    def test_envelope_keeps_its_times(self):
        shape = {"attack": 0.1, "decay": 0.2, "sustain": 50, "release": 0.3}
        sound = self.play(note(96, 0, 0.5), 1, set=shape)
        levels = envelope(sound.mono(), 0.001)
        levels /= np.max(levels)
        self.assertAlmostEqual(np.argmax(levels), 100, delta=1)
        for ms, level in ((50, 0.5), (200, 0.53), (300, 0.5), (499, 0.5), (650, 0.03)):
            self.assertAlmostEqual(levels[ms], level, delta=0.015, msg=ms)
        self.assertAlmostEqual(np.flatnonzero(levels)[-1], 800, delta=1)

    def test_second_oscillator_has_its_interval(self):
        second = {"wave2": "Sine", "level2": 50, "interval": -7, "detune": 20}
        sound = self.play(note(60, 0, 1), 0.5, set=second)
        self.assert_pitch(sound, 0.1, key_frequency(53.2))
        levels = [level_at(sound.mono(0.1), key_frequency(key)) for key in (60, 53.2)]
        self.assertAlmostEqual(levels[0] - levels[1], 6, delta=0.3)

    def test_filter_has_its_slope_and_sweep(self):
        def gain_at_1760(start, **settings):
            saw = {"wave": "Saw", "resonance": 0, "tracking": 0, **settings}
            signal = self.play(note(45, 0, 2, 127), 1, set=saw).mono(start, start + 0.3)
            return level_at(signal, 1760) - level_at(signal, 110) + decibels(16)

        self.assertAlmostEqual(gain_at_1760(0.1, cutoff=1760), -3, delta=0.2)
        self.assertAlmostEqual(gain_at_1760(0.1, cutoff=440), -24, delta=0.3)
        self.assertGreater(gain_at_1760(0.1, cutoff=1760, resonance=100), 20)
        swept = {"cutoff": 440, "sweep": 4, "filter_decay": 0.5, "filter_sustain": 50}
        self.assertGreater(gain_at_1760(0, **swept), -2)
        self.assertAlmostEqual(gain_at_1760(0.6, **swept), -3, delta=0.2)

    def test_pans_by_pitch(self):
        for key, low, high in ((36, 2, 99), (60, -0.01, 0.01), (84, -99, -2)):
            left, right = self.play(note(key, 0, 1), 0.2).samples.T
            self.assertTrue(low < decibels(rms(left) / rms(right)) < high, key)

    def test_wheel_adds_vibrato(self):
        midi = control(1, 127, 0) + note(93, 0, 1)
        sound = self.play(midi, 1, set={"vibrato_rate": 1})
        for time, expected in ((0.25, 50), (0.75, -50)):
            measured = pitch(sound.mono(time - 0.02, time + 0.02))
            self.assertAlmostEqual(cents(measured, 1760), expected, delta=1)

    def test_a_loud_note_rings_on_under_a_soft_restrike(self):
        midi = control(64, 127, 0) + note(69, 0, 0.1, 127) + note(69, 0.3, 0.1, 15)
        sound = self.play(midi + control(64, 0, 1), 0.8)
        before, after = (decibels(rms(sound.mono(t, t + 0.1))) for t in (0.2, 0.7))
        self.assertAlmostEqual(after, before, delta=0.5)

    def test_glides_in_the_portamento_time(self):
        glide = control(65, 127, 0) + control(5, 64, 0)
        sound = self.play(glide + note(81, 0, 0.1) + note(93, 0.1, 2), 1.5)
        halfway = 0.1 + 2 * (64 / 127) ** 2
        measured = pitch(sound.mono(halfway - 0.01, halfway + 0.01))
        self.assertAlmostEqual(cents(measured, 880), 600, delta=3)
        self.assert_pitch(sound, 1.2, 1760)

    def test_notes_and_controls_do_not_click(self):
        moves = [("cutoff", 100), ("cutoff", 5000), ("resonance", 60), ("sweep", -4)]
        moves += [("tracking", 100), ("level2", 100), ("interval", 5), ("level2", 0)]
        moves += [("spread", 100), ("wave", "Saw"), ("sustain", 10)]
        at = [(0.1 + 0.0537 * i, *move) for i, move in enumerate(moves)]
        sound = self.play(note(48, 0.01, 0.8), 1, set={"wave2": "Sine"}, at=at)
        self.assert_no_click(sound, 0)

    def test_loudest_songs_stay_below_the_clipper(self):
        for name in ("no_work_song_redfarn", "city_blues_redfarn"):
            sound = self.render("poly", midi=SONGS / f"{name}.mid")
            self.assertTrue(0.5 < peak(sound.samples) < 0.8, name)
            self.assertGreater(sound.summary["collections"], 0)
            self.assertEqual(sound.summary["failed_allocations"], 0)
