"""The loop in a saved project."""

import base64
import math
import struct
import subprocess

import numpy as np
from looper_case import (
    CLEAR,
    EMPTY,
    FADE,
    OVERDUB,
    PLAYING,
    RATE,
    RECORD,
    RECORDING,
    STOPPED,
    UNDO,
    LooperCase,
    controls,
    layer,
    noise,
    tones,
)
from tacet_sound import cents, click_level, pitch, read_wav

LENGTH = 20011

RELEASED_STATE = """
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
<> a <http://lv2plug.in/ns/ext/presets#Preset> ;
  lv2:appliesTo <urn:tacet:looper> ;
  <http://lv2plug.in/ns/ext/state#state> [
    <urn:tacet:looper#stateVersion> "1"^^xsd:int ;
    <urn:tacet:looper#loop> "{}"^^xsd:base64Binary
  ] .
"""


def first_take(audio):
    return layer(audio, 0, LENGTH, LENGTH, 0)


class State(LooperCase):
    def save(self, audio, *events, **options):
        take = [(0, RECORD), (LENGTH, RECORD)]
        return self.loop(audio, *take, *events, save_state="saved", **options)

    def reopen(self, frames, *events, **options):
        return self.loop(noise(frames), *events, load_state="saved", **options)

    def sound_file(self, folder="saved"):
        (path,) = (self.folder / folder).glob("*/loop-*.wav")
        return path

    def saved_bytes(self, folder="saved"):
        return self.sound_file(folder).read_bytes()

    def save_as_released(self, data):
        preset = self.folder / "saved/looper.preset.lv2"
        preset.mkdir(parents=True, exist_ok=True)
        text = RELEASED_STATE.format(base64.b64encode(data).decode())
        (preset / "state.ttl").write_text(text)

    def test_the_loop_comes_back_to_the_sample(self):
        played = self.save(noise(5 * LENGTH), (30000, OVERDUB), (45000, OVERDUB))
        loop = played.samples[4 * LENGTH:]
        samples, rate = read_wav(self.sound_file())
        np.testing.assert_array_equal(samples, loop)
        self.assertEqual(rate, RATE)
        turtle = self.sound_file().with_name("state.ttl")
        self.assertLess(turtle.stat().st_size, 4000)

        render = self.reopen(3 * LENGTH, save_state="again")
        expected = np.tile(loop, (3, 1))
        np.testing.assert_array_equal(render.samples[FADE:], expected[FADE:])
        self.assertEqual(self.saved_bytes("again"), self.saved_bytes())

    def test_a_released_project_opens_to_the_sample(self):
        loop = noise(LENGTH)
        header = struct.pack("<dQ", RATE, LENGTH)
        self.save_as_released(header + loop.astype("<f4").tobytes())
        render = self.reopen(2 * LENGTH, save_state="again")
        expected = np.tile(loop, (2, 1))
        np.testing.assert_array_equal(render.samples[FADE:], expected[FADE:])
        np.testing.assert_array_equal(read_wav(self.sound_file("again"))[0], loop)

    def test_other_programs_read_and_edit_the_file(self):
        audio = noise(2 * LENGTH)
        self.save(audio)
        edited = self.folder / "edited.wav"
        command = ["sox", self.sound_file(), edited, "reverse"]
        self.assertEqual(subprocess.run(command, capture_output=True).stderr, b"")
        edited.replace(self.sound_file())
        backwards = first_take(audio)[::-1]
        self.assert_plays(self.reopen(LENGTH), FADE, LENGTH, backwards, 0)

    def test_a_restored_loop_takes_layers_and_undo(self):
        audio = noise(6 * LENGTH)
        self.save(audio)
        one = first_take(audio)
        two = one + layer(audio, 5000, 9000, LENGTH, 0)
        events = [(5000, OVERDUB), (9000, OVERDUB), (60000, UNDO), (70000, UNDO)]
        render = self.reopen(6 * LENGTH, *events)
        self.assert_plays(render, LENGTH, 60000, two, 0)
        self.assert_plays(render, 61000, 6 * LENGTH, one, 0)

    def test_what_is_saved_is_the_last_finished_version(self):
        audio = noise(3 * LENGTH)
        self.save(audio)
        expected = self.saved_bytes()
        for events in (
            [(30000, OVERDUB)],
            [(30000, RECORD)],
            [(30000, OVERDUB), (40000, OVERDUB), (50000, UNDO)],
        ):
            self.save(audio, *events)
            self.assertEqual(self.saved_bytes(), expected)

        self.save(audio, (30000, CLEAR))
        self.assertEqual(controls(self.reopen(1000))["status"], EMPTY)

    def test_buttons_that_were_saved_down_do_nothing(self):
        audio = noise(2 * LENGTH)
        self.save(audio)
        down = dict.fromkeys(["record", "overdub", "undo", "redo", "clear"], 1)
        render = self.reopen(2 * LENGTH, set=down)
        self.assert_plays(render, FADE, 2 * LENGTH, first_take(audio), 0)
        self.assertEqual(controls(render)["status"], PLAYING)
        self.assertIn("Turn it off and on", render.log)

    def test_a_reopened_looper_records_by_a_note_at_once_or_a_switch_soon_after(self):
        self.save(noise(2 * LENGTH))
        by_note = self.reopen(1000, (0, RECORD))
        by_switch = self.reopen(1000, at=[(0.001, "record", 1)])
        for render in (by_note, by_switch):
            self.assertEqual(controls(render)["status"], RECORDING)

    def test_an_empty_project_that_was_saved_while_recording_opens_idle(self):
        saved = self.loop(noise(1000), set={"record": 1}, save_state="saved")
        self.assertEqual(controls(saved)["status"], RECORDING)
        self.assertEqual(controls(self.reopen(1000))["status"], EMPTY)

    def test_a_preset_leaves_the_loop(self):
        audio = noise(2 * LENGTH)
        self.save(audio)
        render = self.reopen(2 * LENGTH, preset="Latching pedals")
        self.assertEqual(controls(render)["latching"], 1)
        self.assert_plays(render, FADE, 2 * LENGTH, first_take(audio), 0)

    def test_a_stopped_loop_stays_stopped(self):
        self.save(noise(2 * LENGTH), at=[(0.6, "play", 0)])
        render = self.reopen(LENGTH)
        self.assert_silent(render, 0, LENGTH)
        self.assertEqual(controls(render)["status"], STOPPED)

    def test_another_rate_keeps_pitch_level_duration_and_the_seam(self):
        self.save(tones(2 * LENGTH))
        for rate in (22050, 44100, 192000):
            render = self.render(
                "looper", audio=np.zeros(9), load_state="saved", rate=rate, length=1
            )
            length = round(controls(render)["length"] * rate)
            self.assertEqual(length, round(LENGTH * rate / RATE))
            for channel, frequency in zip(render.samples.T, (217.3, 331.7)):
                steady = channel[rate // 50:length]
                self.assertLess(abs(cents(pitch(steady, rate=rate), frequency)), 0.5)
                self.assertAlmostEqual(np.max(steady), 0.2, 3)
                self.assertLess(click_level(channel, rate / 4, rate), -90)

    def test_a_loop_too_long_for_the_heap_still_plays(self):
        audio = noise(2 * LENGTH)
        self.save(audio)
        self.environment(TACET_LOOPER_ATOMIC_HEAP="256K")
        render = self.reopen(2 * LENGTH, (1000, OVERDUB))
        self.assertIn("too long to overdub", render.log)
        self.assert_plays(render, FADE, 2 * LENGTH, first_take(audio), 0)

    def assert_refused(self, cause):
        error = self.render_error("looper", audio=noise(9), load_state="saved")
        self.assertIn(cause, error)

    def test_damage_to_the_file_is_named(self):
        self.save(noise(2 * LENGTH))
        whole = self.saved_bytes()
        for data, cause in (
            (whole[:30], "cut short"),
            (whole[:-8], "cut short"),
            (whole[:20] + b"\1" + whole[21:], "32-bit floats in stereo"),
            (whole[:24] + bytes(4) + whole[28:], "sample rate"),
            (whole[:-4] + struct.pack("<f", math.inf), "out of range"),
        ):
            self.sound_file().write_bytes(data)
            self.assert_refused(cause)
        self.sound_file().unlink()
        self.assert_refused("No such file")

    def test_damage_to_a_released_project_is_named(self):
        for data, cause in (
            (b"short", "header is cut short"),
            (struct.pack("<dQ2f", RATE, 2, 0, 0), "not as long as it says"),
            (struct.pack("<dQ2f", RATE, 2**61 + 1, 0, 0), "not as long as it says"),
            (struct.pack("<dQ2f", math.nan, 1, 0, 0), "sample rate"),
            (struct.pack("<dQ2f", RATE, 1, 0, math.nan), "out of range"),
        ):
            self.save_as_released(data)
            self.assert_refused(cause)
