import instrument_checks
from instrument_checks import level_at
from tacet_midi import note
from tacet_sound import decibels, key_frequency, peak, rms


class Pluck(instrument_checks.InstrumentChecks):
    plugin = "pluck"
    presets = ["Nylon guitar", "Harp", "Harpsichord", "Muted"]
    plain = {"decay": 10, "damping": 100, "brightness": 0, "release": 0.05, "reverb": 0}
    rich = {"damping": 50, "brightness": 80, "position": 10}

    def test_is_in_tune_from_a1_to_a6(self):
        keys = range(33, 94)
        midi = [event for i, key in enumerate(keys) for event in note(key, i / 2, 0.35)]
        for rate in (44100, 48000):
            sound = self.render("pluck", midi=midi, set={"reverb": 0}, rate=rate)
            for i, key in enumerate(keys):
                self.assert_pitch(sound, i / 2 + 0.02, key_frequency(key))

    def test_decay_keeps_its_time_and_low_strings_ring_longer(self):
        for key, fall in ((60, 15), (24, 7.5), (96, 30)):
            sound = self.play(note(key, 0, 2), 1, set={"decay": 2})
            hz = key_frequency(key)
            early, late = (level_at(sound.mono(t, t + 0.4), hz) for t in (0.1, 0.6))
            self.assertAlmostEqual(early - late, fall, delta=0.5)

    def test_pick_and_damping_shape_the_overtones(self):
        def harmonic(number, **settings):
            steel = {"damping": 0, "brightness": 100, "position": 5, **settings}
            signal = self.play(note(45, 0, 1, 127), 0.5, set=steel).mono(0.2)
            return level_at(signal, 110 * number) - level_at(signal, 110)

        self.assertLess(harmonic(10, brightness=0), harmonic(10) - 12)
        self.assertLess(harmonic(10, damping=100), harmonic(10) - 12)
        self.assertLess(harmonic(2, position=50), harmonic(2) - 12)

    def test_strokes_differ_but_keep_their_level(self):
        midi = [event for i in range(8) for event in note(60, i / 4, 0.1)]
        strokes = self.play(midi, 2, set={"brightness": 80}).mono().reshape(8, -1)
        levels = [decibels(rms(stroke)) for stroke in strokes]
        self.assertLess(max(levels) - min(levels), 3)
        self.assertGreater(peak(strokes[0] - strokes[1]), 0.01)

    def test_a_held_string_ends_when_it_is_inaudible(self):
        sound = self.play(note(60, 0, 9), 0.5, set={"decay": 0.2})
        self.assertGreater(peak(sound.mono(0.25, 0.3)), 0)
        self.assertEqual(peak(sound.mono(0.4)), 0)

    def test_the_most_and_longest_strings_fit(self):
        midi = [
            event
            for i in range(3000)
            for event in note(i % 4, i / 50000, 0.1, channel=i // 4 % 16)
        ]
        sound = self.play(midi, 0.2, set={"max_voices": 128, "release": 9})
        self.assertEqual(sound.summary["failed_allocations"], 0)
