"""The sampler's sound."""

import numpy as np
from tacet_midi import bend, note
from tacet_sound import (
    cents,
    click_level,
    decibels,
    envelope,
    inharmonic_level,
    peak,
    pitch,
    rms,
    sine,
    spectrum,
    write_wav,
)
from tacet_test import RenderCase


class Sampler(RenderCase):
    def play(self, sound, midi, length=1, file_rate=48000, at=(), **settings):
        if isinstance(sound, np.ndarray):
            sound = write_wav(self.folder / "a.wav", sound, file_rate)
        settings["sample"] = sound
        return self.render("sampler", midi=midi, set=settings, at=at, length=length)

    def assert_pitch(self, sound, hertz):
        self.assertLess(abs(cents(pitch(sound), hertz)), 0.1)

    def test_the_root_note_is_the_file(self):
        noise = np.random.default_rng(1).uniform(-0.5, 0.5, (9600, 2))
        result = self.play(noise, note(60, 0, 1, 127), attack=0.0001).samples
        gain = rms(result[100:9600]) / rms(noise[100:])
        self.assertAlmostEqual(decibels(gain), -6, delta=0.1)
        self.assertLess(peak(result[100:9600] - gain * noise[100:]), 1e-5)
        self.assertLess(peak(result[9600:]), 1e-6)

    def test_pitch_at_any_rate_and_key(self):
        for rate, key in [(8000, 72), (44100, 57), (44100, 24), (192000, 100)]:
            sound = sine(220, 8, rate=rate)
            result = self.play(sound, note(key, 0, 1), 0.6, rate, root=57, tune=-20)
            self.assert_pitch(result.mono(0.05), 220 * 2 ** ((key - 57.2) / 12))

    def test_bend(self):
        result = self.play(sine(440, 2), note(60, 0, 1) + bend(-1, 0.2))
        self.assert_pitch(result.mono(0.3), 440 * 2 ** (-2 / 12))
        self.assertLess(click_level(result.mono(0.1)), -65)

    def test_no_audible_aliases_going_up_or_images_going_down(self):
        bright = sum(sine(1000 * n, 4, 0.05) for n in range(1, 20))
        for key in [29, 53, 61, 67, 79, 96]:
            result = self.play(bright, note(key, 0, 1), 0.45)
            hertz, levels = spectrum(result.mono(0.05))
            fundamental = 1000 * 2 ** ((key - 60) / 12)
            partial = np.clip(np.round(hertz / fundamental), 1, 19) * fundamental
            stray = (np.abs(hertz - partial) > 15) & (hertz < 19500)
            self.assertLess(levels[stray].max() - levels.max(), -78, key)

    def test_envelope_times(self):
        shape = {"attack": 0.2, "decay": 0.2, "sustain": 50, "release": 0.2}
        levels = envelope(self.play(sine(1000, 2), note(60, 0, 0.6), **shape).mono())
        levels /= levels.max()
        self.assertAlmostEqual(np.argmax(levels) * 0.005, 0.2, delta=0.006)
        np.testing.assert_allclose(levels[81:120], 0.5, atol=0.01)
        self.assertGreater(levels[140], 0.001)
        self.assertEqual(levels[161:].max(), 0)

    def test_one_shot_ignores_release_unless_it_loops(self):
        for loop, sounds in [(0, True), (1, False)]:
            result = self.play(sine(440, 1), note(60, 0, 0.1), trigger=1, loop=loop)
            self.assertEqual(peak(result.mono(0.5)) > 0.01, sounds)

    def test_loop_seams_do_not_click(self):
        for key, start, end in [(60, 0, 100), (43, 71, 23), (86, 10, 90)]:
            points = {"loop_start": start, "loop_end": end}
            sound = self.play(sine(221, 0.31), note(key, 0, 3), 2, loop=1, **points)
            self.assertGreater(peak(sound.mono(1.8)), 0.05)
            self.assertLess(click_level(sound.mono(0.05)), -90)

    def test_a_single_cycle_stays_pure_and_in_tune(self):
        for key in [31, 60, 115]:
            sound = self.play(sine(480, 1 / 480), note(key, 0, 2), loop=1).mono(0.1)
            hertz = 480 * 2 ** ((key - 60) / 12)
            self.assert_pitch(sound, hertz)
            self.assertLess(inharmonic_level(sound, hertz), -80)

    def test_notes_finish_on_the_old_file(self):
        new = write_wav(self.folder / "new.wav", sine(700, 1))
        old_note, new_note = note(60, 0, 0.9), note(62, 0.5, 0.4)
        changes = [(0.2, "sample", new), (0.7, "sample", "")]
        both = self.play(sine(440, 1), old_note + new_note, at=changes).samples
        apart = self.play(sine(440, 1), old_note).samples
        apart += self.play(new, new_note).samples
        self.assertGreater(peak(both), 0.1)
        self.assertLess(peak(both - apart), 1e-6)

    def test_block_size_does_not_matter(self):
        path = write_wav(self.folder / "a.wav", sine(221, 0.21, rate=44100), 44100)
        midi = [e for i in range(40) for e in note(10 + i * 37 % 117, i * 0.0113, 0.3)]
        options = {"midi": midi + bend(0.4, 0.21), "length": 0.8}
        for loop in [0, 1]:
            options["set"] = {"sample": path, "loop": loop}
            first, *others = (
                self.render("sampler", block=size, **options) for size in [256, 1, 8192]
            )
            self.assertGreater(peak(first.samples), 0.1)
            for other in others:
                self.assertLess(decibels(peak(other.samples - first.samples)), -90)
