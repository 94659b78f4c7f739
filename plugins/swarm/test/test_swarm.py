import instrument_checks
import numpy as np
from tacet_midi import note
from tacet_sound import (
    decibels,
    envelope,
    inharmonic_level,
    key_frequency,
    peak,
    rms,
    spectrum,
)

# One insect, which outlasts a test.
ONE = {"density": 1, "life": 1.5, "scatter": 0, "buzz": 0, "rasp": 0, "spread": 0}


class Swarm(instrument_checks.InstrumentChecks):
    plugin = "swarm"
    presets = ["Hive", "Crickets", "Choir", "Fireflies"]
    plain = {**ONE, "release": 0.05, "reverb": 0}
    rich = {"rasp": 35}

    def test_hatches_at_its_density_until_the_key_is_up(self):
        sound = self.play(note(93, 0, 20), 21, set={"density": 4, "life": 0.03})
        alive = envelope(sound.mono(), 0.001) > 0
        self.assertTrue(alive[0])
        self.assertAlmostEqual(np.sum(alive[1:] > alive[:-1]), 80, delta=12)
        self.assertEqual(peak(sound.mono(20.06)), 0)

    def test_scatters_evenly_around_the_key(self):
        cloud = {"density": 100, "life": 0.3, "scatter": 300}
        hz, levels = spectrum(self.play(note(81, 0, 9), 6, set=cloud).mono())
        power = 10 ** (levels[1:] / 10)
        cents = 1200 * np.log2(hz[1:] / 880)
        self.assertGreater(np.sum(power[np.abs(cents) < 320]), 0.99 * np.sum(power))
        self.assertAlmostEqual(np.average(cents, weights=power), 0, delta=40)
        self.assertAlmostEqual(np.average(np.abs(cents), weights=power), 150, delta=30)

    def test_is_as_loud_at_any_density(self):
        levels = [
            decibels(rms(self.play(note(69, 0, 9), 4, set=cloud).mono(1)))
            for cloud in ({"density": n, "life": 0.5, "scatter": 200} for n in (8, 200))
        ]
        self.assertAlmostEqual(*levels, delta=2.5)

    def test_a_cloud_does_not_click(self):
        cloud = {"density": 100, "life": 0.1, "scatter": 200, "buzz": 30, "spread": 100}
        self.assert_no_click(self.play(note(57, 0.01, 1), 1.2, set=cloud), 0)

    def test_rasp_adds_harmonics_and_no_aliases(self):
        for key in (72, 96, 103):
            signal = self.play(note(key, 0, 1), 0.4, set={"rasp": 100}).mono(0.1)
            self.assertLess(inharmonic_level(signal, key_frequency(key)), -60, key)
            hz, levels = spectrum(signal)
            overtones = levels[hz > 2.5 * key_frequency(key)]
            self.assertGreater(np.max(overtones), np.max(levels) - 30, key)
