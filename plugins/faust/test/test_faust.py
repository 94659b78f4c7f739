"""The sound of plugins that tacet-faust made."""

import ctypes

import numpy as np
from tacet_midi import bend, control, note
from tacet_sound import cents, key_frequency, peak, pitch, rms, sine
from tacet_test import BUILD, RenderCase, tacet

ORGAN, VOICE, EFFECT = (
    str(BUILD / f"test-lv2/tacet-faust-{name}.lv2")
    for name in ("organ", "voice", "effect")
)


class Instrument(RenderCase):
    def test_it_is_in_tune_beyond_the_range_of_freq(self):
        for key, rate in ((33, 48000), (69, 44100), (120, 96000)):
            r = self.render(VOICE, midi=note(key, 0, 1, 127), length=1, rate=rate)
            found = pitch(r.mono(0.1, 0.9), near=key_frequency(key), rate=rate)
            self.assertLess(abs(cents(found, key_frequency(key))), 1)
            self.assertAlmostEqual(peak(r.samples), 0.5, delta=0.002)

    def test_it_bends(self):
        r = self.render(VOICE, midi=note(69, 0, 1) + bend(-1, 0.1), length=1)
        found = pitch(r.mono(0.3, 0.9), near=key_frequency(67))
        self.assertLess(abs(cents(found, key_frequency(67))), 1)

    def test_a_smoothed_control_does_not_rise_from_zero_with_each_note(self):
        r = self.render(VOICE, midi=note(81, 0, 1, 127), length=0.1)
        self.assertGreater(peak(r.mono(0.002, 0.004)), 0.49)

    def test_a_control_and_its_controller_reach_a_held_note(self):
        midi = note(69, 0, 1.2, 127) + control(20, 32, 0.3)
        r = self.render(VOICE, midi=midi, at=[(0.7, "level", 0.5)], length=1.2)
        self.assertAlmostEqual(peak(r.mono(0.6, 0.7)), 0.5 * 32 / 127, delta=0.002)
        self.assertAlmostEqual(peak(r.mono(1, 1.2)), 0.25, delta=0.002)

    def test_a_voice_ends_on_silence_though_it_is_offset(self):
        r = self.render(VOICE, midi=note(69, 0, 0.1), set={"offset": 0.25}, length=1.2)
        self.assertAlmostEqual(peak(r.mono(0.2, 0.3)), 0.25, places=4)
        self.assertEqual(peak(r.mono(1)), 0)

    def test_a_voice_that_never_falls_silent_ends_too(self):
        r = self.render(VOICE, midi=note(69, 0, 0.1), set={"hum": 1}, length=16)
        self.assertAlmostEqual(peak(r.mono(9, 10)), 0.01, places=4)
        self.assertEqual(peak(r.mono(15.2)), 0)

    def test_a_voice_outlasts_a_silence_in_its_delay_line(self):
        r = self.render(VOICE, midi=note(69, 0, 0.05), set={"late": 1}, length=1)
        self.assertEqual(peak(r.mono(0, 0.49)), 0)
        self.assertGreater(peak(r.mono(0.5, 0.55)), 0.3)

    def test_voices_are_collected(self):
        midi = [event for i in range(300) for event in note(60, i / 10, 0.05)]
        r = self.render(VOICE, midi=midi, length=30)
        self.assertGreater(r.summary["collections"], 0)
        self.assertEqual(r.summary["failed_allocations"], 0)
        np.testing.assert_allclose(r.mono(29.9, 29.99), r.mono(0, 0.09), atol=1e-6)

    def test_a_meter_shows_the_highest_voice(self):
        midi = note(60, 0, 1, 32) + note(64, 0, 0.1, 127) + note(67, 0, 1, 16)
        for length, velocity in ((0.05, 127), (0.95, 32)):
            r = self.render(VOICE, midi=midi, length=length)
            shown = r.summary["plugins"][0]["controls"]["loudest"]
            self.assertAlmostEqual(shown, velocity / 127, places=5)

    def test_the_effect_rings_on_until_all_sound_off(self):
        midi = note(69, 0, 0.1) + control(120, 0, 0.65)
        r = self.render(ORGAN, midi=midi, set={"echo": 0.8}, length=1.5)
        self.assertGreater(rms(r.mono(0.6, 0.65)), 0.01)
        self.assertEqual(peak(r.mono(0.66)), 0)


class Effect(RenderCase):
    def test_it_computes_what_the_program_says(self):
        impulse = np.zeros(4800)
        impulse[100] = 1
        r = self.render(EFFECT, audio=impulse, set={"scale": 0.25}, length=0.1)
        np.testing.assert_allclose(r.samples[100:120, 0], 0.25 * 0.5 ** np.arange(20))

    def test_a_controller_follows_its_scale_and_channel(self):
        midi = control(20, 127, 0, 0) + control(20, 64, 0, 1) + control(20, 0, 0, 2)
        r = self.render(EFFECT, audio=np.ones(4800), midi=midi, length=0.1)
        self.assertAlmostEqual(r.samples[100, 0], 2 * 100 ** (64 / 127 - 1), places=5)

    def test_it_recovers_from_a_signal_that_is_not_finite(self):
        at = [(0.1, "divisor", 0), (0.2, "divisor", 1)]
        r = self.render(EFFECT, audio=sine(440, 1), at=at, length=1)
        self.assertTrue(np.isfinite(r.samples).all())
        self.assertIn("not finite", r.log)
        self.assertAlmostEqual(peak(r.samples[24000:, 0]), peak(r.samples[:4000, 0]), 2)


class Descriptor(ctypes.Structure):
    word, function = ctypes.c_void_p, ctypes.CFUNCTYPE
    _fields_ = [
        ("uri", word),
        ("instantiate", function(word, word, ctypes.c_double, word, word)),
        ("connect_port", function(None, word, ctypes.c_uint32, word)),
        ("activate", function(None, word)),
        ("run", function(None, word, ctypes.c_uint32)),
        ("deactivate", function(None, word)),
        ("cleanup", function(None, word)),
    ]


class Conduct(RenderCase):
    def test_instances_at_two_rates_have_tables_of_their_own(self):
        describe = ctypes.CDLL(f"{EFFECT}/faust-effect.so").lv2_descriptor
        describe.restype = ctypes.POINTER(Descriptor)
        lv2, features = describe(0).contents, (ctypes.c_void_p * 1)()
        rates = (48000, 96000, 48000)
        made = [lv2.instantiate(describe(0), rate, None, features) for rate in rates]
        for instance, rate in zip(made, rates):
            tone = np.zeros(rate // 2, np.float32)
            lv2.connect_port(instance, 2, tone.ctypes.data)
            lv2.activate(instance)
            lv2.run(instance, len(tone))
            lv2.cleanup(instance)
            self.assertAlmostEqual(pitch(tone, rate=rate), 1000, delta=1)

    def test_they_pass_the_check(self):
        for bundle in (ORGAN, EFFECT):
            result = tacet("check", bundle)
            self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
