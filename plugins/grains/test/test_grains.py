"""The sound of the granular effect."""

import numpy as np
from tacet_sound import (
    cents,
    click_level,
    decibels,
    envelope,
    peak,
    pitch,
    rms,
    sine,
    write_wav,
)
from tacet_test import RenderCase

# Grains that keep apart, in a steady rhythm
SPARSE = {"density": 4, "size": 200, "scatter": 0, "jitter": 0, "spread": 0}


def noise(seconds):
    return np.random.default_rng(1).normal(0, 0.05, (round(seconds * 48000), 2))


class Grains(RenderCase):
    def cloud(self, audio, length, at=(), block=256, rate=48000, **settings):
        options = {"at": at, "length": length, "block": block, "rate": rate}
        settings.setdefault("mix", 100)
        result = self.render("grains", audio=audio, set=settings, **options)
        self.assertEqual(result.summary["failed_allocations"], 0)
        return result

    def test_mix_at_zero_is_the_input(self):
        audio = noise(0.5).astype("f4")
        np.testing.assert_array_equal(self.cloud(audio, 0.5, mix=0).samples, audio)

    def test_pitch(self):
        for semitones in [-24, -5, 0, 7, 24]:
            sound = self.cloud(sine(440, 2), 1.5, pitch=semitones, **SPARSE)
            expected = 440 * 2 ** (semitones / 12)
            self.assertLess(abs(cents(pitch(sound.mono(1.25, 1.45)), expected)), 1)

    def test_transposing_up_does_not_alias(self):
        sound = self.cloud(sine(19000, 2), 2, pitch=12).mono(1)
        self.assertLess(decibels(peak(sound) / 0.5), -50)

    def test_density_and_size(self):
        settings = {**SPARSE, "density": 10, "size": 40}
        sounding = self.cloud(np.full(96000, 0.5), 1.5, **settings).mono(0.5) > 0
        self.assertEqual(np.count_nonzero(np.diff(sounding.astype(int)) == -1), 10)
        self.assertAlmostEqual(np.mean(sounding), 0.4, delta=0.002)

    def test_scatter_and_delay_spread_a_burst_in_time(self):
        burst = sine(1000, 0.02)
        for scatter in [0, 800]:
            settings = {"density": 2000, "size": 20, "scatter": scatter, "delay": 300}
            levels = envelope(self.cloud(burst, 1.5, **settings).mono())
            heard = np.nonzero(levels > 1e-4)[0] * 0.005
            self.assertAlmostEqual(heard[0], 0.32, delta=0.03)
            self.assertAlmostEqual(heard[-1], 0.34 + scatter / 1000, delta=0.03)

    def test_reverse(self):
        rising = np.linspace(0, 0.6, 48000)
        for reverse in [0, 100]:
            grain = self.cloud(rising, 1, reverse=reverse, **SPARSE).mono(0.5, 0.7)
            self.assertEqual(rms(grain[:4800]) > rms(grain[4800:]), bool(reverse))

    def test_channels_keep_apart_and_spread_pans(self):
        left = np.stack([sine(440, 1), np.zeros(48000)], axis=1)
        self.assertEqual(peak(self.cloud(left, 1, spread=0).samples[:, 1]), 0)
        for spread, wide in [(0, False), (100, True)]:
            out = self.cloud(sine(440, 1), 1, spread=spread).samples
            self.assertEqual(rms(out[:, 0] - out[:, 1]) > 0.05, wide)

    def test_freeze_holds_and_lets_go_without_clicks(self):
        audio = np.concatenate([sine(300, 1, 0.1), sine(500, 3, 0.1)])
        at = [(0.8, "freeze", 1), (2.5, "freeze", 0)]
        result = self.cloud(audio, 4, at=at)
        self.assertAlmostEqual(pitch(result.mono(1.5, 2.5)), 300, delta=15)
        self.assertAlmostEqual(pitch(result.mono(3)), 500, delta=15)
        self.assertLess(click_level(result.mono(0.5)), -80)

    def test_the_tape_wraps_cleanly_at_the_extremes(self):
        rate = 8000
        audio = sine(51, 22, 0.1, rate) * np.minimum(np.arange(22 * rate) / rate, 1)
        far = {"size": 1000, "delay": 2000, "scatter": 2000, "reverse": 50}
        for settings in [far, {"scatter": 0, "size": 30, "reverse": 50}]:
            result = self.cloud(audio, 22, rate=rate, pitch=18, detune=12, **settings)
            sound = result.mono(9)
            self.assertGreater(rms(sound), 0.02)
            self.assertLess(click_level(sound, 1500, rate), -72)

    def test_loudness_does_not_depend_on_density(self):
        for density, scatter in [(40, 200), (2000, 200), (2000, 0), (10000, 200)]:
            settings = {"density": density, "scatter": scatter, "max_voices": 250}
            out = self.cloud(noise(1.5), 1.5, spread=0, **settings).samples[24000:]
            self.assertAlmostEqual(decibels(rms(out) / 0.05), 0, delta=2.5)

    def test_thousands_of_grains_and_the_ceiling(self):
        for ceiling, expected in [(8192, 3000), (200, 200)]:
            settings = {"density": 10000, "size": 300, "max_voices": ceiling}
            result = self.cloud(sine(300, 2, 0.05, 16000), 1.2, rate=16000, **settings)
            count = result.summary["plugins"][0]["controls"]["grains"]
            self.assertLessEqual(count, ceiling)
            self.assertAlmostEqual(count / expected, 1, delta=0.05)
            self.assertGreater(rms(result.mono(0.8)), 0.012)
            self.assertLess(click_level(result.mono(0.8), 4000, 16000), -70)

    def test_the_seed_alone_decides_the_cloud(self):
        wild = {"density": 900, "detune": 7, "reverse": 50, "max_voices": 60}
        at = [(0.3001, "freeze", 1), (0.4, "pitch", -3), (0.5003, "freeze", 0)]
        first = self.cloud(noise(0.7), 0.7, at, **wild).samples
        for block in [1, 37, 8192]:
            other = self.cloud(noise(0.7), 0.7, at, block, **wild).samples
            self.assertLess(decibels(peak(other - first)), -90)
        other = self.cloud(noise(0.7), 0.7, at, seed=1, **wild).samples
        self.assertGreater(rms(other - first), rms(first))

    def test_a_sample_in_place_of_the_input(self):
        halves = [sine(300, 1, 0.2, 32000), sine(500, 1, 0.2, 32000)]
        path = write_wav(self.folder / "a.wav", np.concatenate(halves), 32000)
        for settings, early, late in [
            ({}, 300, 500),
            ({"speed": 0.25}, 300, 300),
            ({"speed": -1}, 500, 300),
            ({"position": 60, "freeze": 1}, 500, 500),
            ({"use_sample": 0}, 800, 800),
        ]:
            result = self.cloud(sine(800, 2), 1.7, sample=path, **settings)
            self.assertAlmostEqual(pitch(result.mono(0.4, 0.7)), early, delta=15)
            self.assertAlmostEqual(pitch(result.mono(1.3, 1.7)), late, delta=15)

    def test_changing_the_sample_does_not_click(self):
        long = write_wav(self.folder / "long.wav", sine(301, 0.33, 0.1))
        short = write_wav(self.folder / "short.wav", sine(501, 0.02, 0.1))
        tiny = write_wav(self.folder / "tiny.wav", np.full(1, 0.5))
        at = [(0.5, "sample", short), (0.8, "sample", tiny), (0.9, "sample", "")]
        settings = {"sample": long, "reverse": 50, "detune": 3}
        sound = self.cloud(np.zeros(100), 1.2, at, **settings).mono()
        self.assertGreater(peak(sound), 0.05)
        self.assertLess(click_level(sound), -80)
