"""What reaches the plugins of a render, and when."""

import os
from unittest import mock

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from probe_case import ProbeCase
from tacet_midi import control, note, write_midi
from tacet_sound import cents, decibels, peak, pitch, sine, write_wav

MDA = "http://drobilla.net/plugins/mda/"


def controls(render, index=0):
    return render.summary["plugins"][index]["controls"]


def pulses(render):
    """Return the keys that the probe was sent, by frame."""
    sound = render.mono()
    return {int(i): round(sound[i] * 1000) for i in np.flatnonzero(sound)}


class Midi(ProbeCase):
    def test_notes_arrive_at_their_frames(self):
        midi = note(60, 0, 0.1) + note(61, 255 / 48000, 0.1) + note(62, 0.25, 0.25)
        for block in (1, 255, 8192):
            render = self.render("probe", midi=midi, block=block, tail=0.01)
            self.assertEqual(pulses(render), {0: 60, 255: 61, 12000: 62})
            self.assertEqual(render.summary["notes"], 3)
            self.assertEqual(render.summary["frames"], 24000)
            self.assertEqual(len(render.samples), 24000)

    def test_times_follow_the_rate(self):
        render = self.render("probe", midi=note(60, 0.5, 0.1), rate=44100)
        self.assertEqual((render.rate, pulses(render)), (44100, {22050: 60}))

    def test_notes_from_the_command_line(self):
        render = self.render("probe", "--note", "C4", "--note", "64:1.5")
        self.assertEqual((pulses(render), len(render.samples)), ({0: 60 + 64}, 72000))
        self.assertEqual(controls(render)["held"], 0)
        for key in ("H4", "128", "60.5", "C4:x"):
            self.assertIn("--note: '", self.render_error("probe", note=key))

    def test_a_midi_output_replaces_the_stream(self):
        render = self.render("probe", "probe", midi=note(60, 0, 0.1))
        self.assertEqual(pulses(render), {0: 60 + 72})

    def test_midi_passes_plugins_that_take_none(self):
        render = self.render(MDA + "Delay", "probe", midi=note(60, 0, 0.1))
        self.assertEqual(pulses(render), {0: 60})

    def test_dense_midi_loses_nothing(self):
        midi = [(0.01, bytes([0x90, 1, 100]))] * 50000 + note(2, 0.01, 0.1)
        render = self.render("probe", "probe", midi=midi, length=0.05)
        self.assertEqual(render.summary["notes"], 50001)
        self.assertEqual(render.summary["dropped_events"], 0)
        self.assertEqual(controls(render, 1)["held"], 50001)

    def test_long_sysex(self):
        midi = [(0, b"\xf0" + bytes(400000) + b"\xf7")] + note(60, 0, 0.1)
        render = self.render("probe", midi=midi)
        self.assertEqual(render.summary["dropped_events"], 0)
        self.assertEqual(pulses(render), {0: 60})

    def test_keys_and_pedals_left_down_are_released(self):
        midi = note(60, 0, 1)[:1] + note(61, 0, 0.1) + control(64, 127, 0, channel=3)
        render = self.render("probe", midi=write_midi(self.folder / "a.mid", midi, 0.5))
        self.assertEqual(controls(render)["held"], 0)
        self.assertIn("leaves 1 note on", render.log)


class Audio(ProbeCase):
    def test_stereo_into_a_mono_plugin(self):
        stereo = np.column_stack([np.full(100, 0.5), np.full(100, 0.25)])
        assert_array_equal(self.render("probe", audio=stereo).samples, [[0.375]] * 100)

    def test_mono_into_a_stereo_plugin(self):
        mono = sine(440, 0.1)
        both = self.render("Overdrive", audio=np.column_stack([mono, mono]), tail=0)
        self.assertGreater(peak(both.samples[:, 1]), 0.1)
        alone = self.render("Overdrive", audio=mono, tail=0)
        assert_array_equal(alone.samples, both.samples)

    def test_instruments_add_to_the_sound_before_them(self):
        options = {"midi": note(60, 0, 0.1), "length": 0.2}
        backing = sine(100, 0.2)
        parts = [self.render(name, **options).samples for name in ("DX10", "EPiano")]
        self.assertGreater(min(map(peak, parts)), 0.01)
        whole = self.render("DX10", "EPiano", audio=backing, **options)
        assert_allclose(whole.samples, sum(parts) + backing[:, None], atol=1e-6)

    def test_the_rate_is_the_input_file_s(self):
        path = write_wav(self.folder / "a.wav", sine(440, 0.1, rate=22050), 22050)
        render = self.render("probe", audio=path)
        self.assertEqual((render.rate, len(render.samples)), (22050, 2205))

    def test_input_at_another_rate_is_converted(self):
        path = write_wav(self.folder / "a.wav", sine(997, 0.5, rate=44100), 44100)
        render = self.render("probe", audio=path, rate=48000)
        self.assertEqual(len(render.samples), 24000)
        self.assertLess(abs(cents(pitch(render.mono()), 997)), 0.01)
        error = (render.mono() - sine(997, 0.5))[1000:-1000]
        self.assertLess(decibels(peak(error)), -100)
        other = self.render("probe", audio=path, rate=48000, block=3001)
        assert_allclose(other.samples, render.samples, atol=1e-6)

    def test_input_that_is_not_finite_is_silenced(self):
        render = self.render("probe", audio=np.array([0.5, np.nan, -np.inf, 0.5]))
        assert_array_equal(render.mono(), [0.5, 0, 0, 0.5])
        self.assertIn("2 samples", render.log)

    def test_latency_is_taken_out(self):
        sound = np.linspace(0.1, 0.5, 2000)
        delays = {"1.delay": 700, "2.delay": 33}
        render = self.render("probe", "probe", audio=sound, set=delays, tail=0)
        self.assertEqual(render.summary["latency"], 733)
        assert_allclose(render.mono(), sound, atol=1e-7)

    def test_latency_that_is_reported_late(self):
        sound = np.linspace(0.1, 0.5, 4000)
        values = {"delay": 100, "fault": "late"}
        render = self.render("probe", audio=sound, set=values, tail=0)
        assert_allclose(render.mono(), sound, atol=1e-7)

    def test_latency_that_changes(self):
        sound = np.linspace(0.1, 0.5, 48000)
        at = [(0.25, "delay", 500), (0.75, "delay", 100)]
        render = self.render("probe", audio=sound, at=at, tail=0)
        assert_allclose(render.mono(0, 0.73), sound[:35040], atol=1e-7)
        assert_allclose(render.mono(0.75), sound[36000:], atol=1e-7)

    def test_a_side_chain_is_silent_unless_it_is_given(self):
        sound = np.full(100, 0.5)
        assert_array_equal(self.render("gauge", audio=sound).mono(), sound)
        key = write_wav(self.folder / "key.wav", np.full(200, 0.125), 48000)
        render = self.render("gauge", audio=sound, side_chain=key)
        assert_array_equal(render.mono(), np.repeat([0.375, -0.125], 100))
        self.assertIn("has a side chain", self.render_error("probe", side_chain=key))

    def test_cv_from_a_file(self):
        curve = np.arange(1, 1025) / 1024
        path = write_wav(self.folder / "cv.wav", np.column_stack([curve, -curve]))
        assert_array_equal(self.render("probe", cv=f"probe.cv={path}").mono(), curve)
        self.assertIn("not a CV input", self.render_error("probe", cv=f"offset={path}"))


class Tail(ProbeCase):
    def test_echoes_ring_out_across_silence(self):
        options = {"audio": sine(440, 0.05), "set": {"time": 3000, "feedback": 0}}
        render = self.render("urn:ardour:a-delay", rate=16000, **options)
        self.assertGreater(peak(render.mono(3)), 0.05)
        self.assertLess(len(render.samples), 3.5 * 16000)
        self.assertFalse(render.summary["tail_cut"])

    def test_the_length_does_not_depend_on_the_block(self):
        first, second = (
            self.render("Delay", audio=sine(440, 0.05), block=block).summary["frames"]
            for block in (64, 1000)
        )
        self.assertGreater(first, 24000)
        self.assertEqual(first, second)

    def test_an_endless_tail_is_cut(self):
        render = self.render("probe", set={"offset": 0.5}, rate=8000)
        self.assertEqual(len(render.samples), 30 * 8000)
        self.assertTrue(render.summary["tail_cut"])
        self.assertIn("--tail", render.log)
        render = self.render("probe", set={"offset": 0.5}, tail=0.5)
        self.assertEqual((len(render.samples), render.log), (24000, ""))

    def test_length_cuts_and_pads(self):
        for length in (0.05, 0.3):
            render = self.render("probe", audio=sine(440, 0.1), length=length)
            self.assertEqual(len(render.samples), round(length * 48000))


class Settings(ProbeCase):
    def test_every_kind_is_in_effect_from_the_first_frame(self):
        (self.folder / "a=b.txt").write_text("0.125")
        values = {"offset": 0.5, "cv": 0.25, "level": 0.0625, "file": "a=b.txt"}
        render = self.render("probe", set=values, length=0.02)
        assert_array_equal(render.mono(), [0.9375] * 960)

    def test_timed_changes_land_on_their_frames(self):
        (self.folder / "a.txt").write_text("0.25")
        at = [(0.02, "file", "a.txt"), (0.01, "offset", 1), (0.01, "offset", 0.5)]
        for block in (7, 4096):
            render = self.render("probe", at=at, length=0.03, block=block)
            assert_array_equal(render.mono(), np.repeat([0, 0.5, 0.75], 480))

    def test_a_preset_loads_before_the_first_frame(self):
        render = self.render("loader", preset="Loaded", length=0.01)
        assert_array_equal(render.mono(), [1] * 480)

    def test_a_trigger_fires_once(self):
        at = [(0.1, "knock", "on"), (0.1, "level", 0), (0.2, "knock", 1)]
        self.assertEqual(controls(self.render("probe", at=at))["knocks"], 2)

    def test_plugins_are_told_that_they_freewheel(self):
        self.assertEqual(controls(self.render("probe", length=0.1))["free_wheel"], 1)

    def test_prefixes(self):
        values = {"probe.offset": 1, "2.delay": 5, "urn:tacet:test:rigid.offset": -1}
        render = self.render("probe", "rigid", set=values, length=0.01)
        self.assertEqual([controls(render, i)["offset"] for i in (0, 1)], [1, -1])
        self.assertEqual([controls(render, i)["delay"] for i in (0, 1)], [0, 5])
        message = self.render_error("probe", "rigid", set={"offset": 1})
        self.assertIn("probe.offset or 1.offset, rigid.offset or 2.offset", message)

    def test_bad_settings_are_named(self):
        for setting, expected in {
            "ofset=1": "'ofset'",
            "held=1": "'held'",
            "poly.offset=1": "'poly'",
            "offset=3": "3 is outside the range -2 to 2",
            "offset=0,5": "'0,5' is not a number",
            "offset=nan": "'nan' is not a number",
            "level=2": "outside the range 0 to 1",
            "fault=hiss": "'Chatter'",
            "offset": "NAME=VALUE",
        }.items():
            self.assertIn(expected, self.render_error("probe", "--set", setting))
        self.assertIn("SECONDS", self.render_error("probe", "--at", "-1:offset=1"))

    def test_a_file_that_does_not_load_fails_the_render(self):
        (self.folder / "a.txt").write_text("words")
        expected = f"tacet: probe: {self.folder}/a.txt holds no number\n"
        self.assertEqual(self.render_error("probe", set={"file": "a.txt"}), expected)
        later = [(1, "file", "a.txt")]
        self.assertEqual(self.render_error("probe", at=later), expected)
        self.assertIn("gone.txt", self.render_error("probe", set={"file": "gone.txt"}))
        self.assertIn("gone", self.render_error("probe", at=[(1, "file", "gone")]))


class Features(ProbeCase):
    def test_whole_blocks_for_a_plugin_that_requires_them(self):
        (self.folder / "a.txt").write_text("0.25")
        options = {"set": {"file": "a.txt"}, "at": [(0.001, "offset", 0.5)]}
        render = self.render("rigid", length=0.01, block=128, **options)
        self.assertEqual(controls(render)["shortest_run"], 128)
        assert_array_equal(render.mono(), np.repeat([0.25, 0.75], [128, 352]))
        self.assertIn("power of two", self.render_error("rigid", block=100))

    def test_an_error_in_cleanup_fails_the_render(self):
        message = self.render_error("probe", set={"fault": "parting"}, length=0.01)
        self.assertEqual(message, "tacet: probe: one more thing\n")
        self.assertFalse((self.folder / "out.wav").exists())

    def test_poison_fails_a_render_in_debug_mode(self):
        sound = np.array([0, 0, -6e18])
        self.render("probe", audio=sound)
        with mock.patch.dict(os.environ, TACET_DEBUG="1"):
            self.assertIn("poison at frame 2", self.render_error("probe", audio=sound))

    def test_a_missing_feature_is_named(self):
        self.assertIn("urn:tacet:test:telepathy", self.render_error("needy"))

    def test_what_plugins_print_stays_out_of_the_summary(self):
        render = self.render("probe", set={"fault": "chatter"}, length=0.001)
        self.assertIn("chatter\n", render.log)
        self.assertIn("probe: warning: take care\n", render.log)
