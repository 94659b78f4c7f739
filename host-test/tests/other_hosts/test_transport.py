"""Ardour's transport: the arpeggiator keeps to its bars, and a stop ends all notes."""

import shutil
import tempfile
import unittest
from pathlib import Path

import numpy as np
import test_ardour
from repertoire import BUILD, uri
from tacet_sound import peak, read_wav
from test_ardour import HERE, ardour, call

CHORD = (60, 64, 67, 71, 74)
RATE = 48000

# Each bar's tempo in quarter notes, and its metre.
BARS = [(233, 4, 4), (197, 3, 4), (180, 7, 8), (180, 7, 8)]
JUMP = 61000


def steps():
    """Yield the frame and key of every step, at four to the beat."""
    frame = 0.0
    for tempo, beats, unit in BARS:
        for step in range(4 * beats):
            yield frame, CHORD[step % len(CHORD)]
            frame += RATE * 60 / tempo / unit


STEPS = list(steps())
LOOP = round(STEPS[16][0])


def make_project(home):
    yield call("dofile", HERE / "transport.lua")
    yield call("create", home / "project")
    quarters = 0
    for tempo, beats, unit in BARS[:3]:
        yield call("set_time", quarters, tempo, beats, unit)
        quarters += beats * 4 // unit
    yield call("add_midi_track", "steps", "urn:example:arpeggiator", True)
    yield call("add_midi_track", "poly", uri("poly"), False)
    for name in ("steps", "poly"):
        yield call("add_tape", name)
    yield call("save")


def add_loop(file):
    """Scripts cannot make a loop range."""
    loop = (
        f'<Location id="999999" name="Loop" start="a0" end="b{4 * 1920}" '
        'flags="IsAutoLoop" locked="0" timestamp="0" cue="0"/>'
    )
    text = file.read_text().replace("<Locations/>", "<Locations></Locations>")
    file.write_text(text.replace("</Locations>", loop + "</Locations>"))


def record_takes(home):
    yield call("dofile", HERE / "transport.lua")
    yield call("reopen", home / "project")
    yield from (call("arm", name) for name in ("steps", "poly"))
    yield from (call("send", "steps", 0x90, key, 100) for key in CHORD)
    for message in ((0x90, 60, 99), (0xB0, 66, 127), (0xB0, 64, 127), (0x90, 67, 99)):
        yield call("send", "poly", *message)
    yield from (call("send", "poly", 0x80, key, 0) for key in (60, 67))
    yield call("record", 3.5)
    yield call("locate", JUMP)
    yield from (call("send", "steps", 0x90, key, 100) for key in CHORD)
    yield call("record", 1.5)
    yield call("locate", 0)
    yield call("send", "steps", 0xB0, 64, 127)  # Ardour ends its notes at each seam
    yield from (call("send", "steps", 0x90, key, 100) for key in CHORD)
    yield call("record_loop", 2.3)
    yield call("save")


class Transport(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(dir=BUILD)
        cls.addClassCleanup(folder.cleanup)
        cls.home = home = Path(folder.name)
        test_ardour.prepare_home(home)
        shutil.copy(HERE / "marks.lua", home / ".config/ardour7/scripts")
        (home / "lv2/arp.lv2").symlink_to(BUILD / "test-lv2/tacet-arpeggiator.lv2")
        ardour(home, make_project(home))
        add_loop(home / "project/project.ardour")
        ardour(home, record_takes(home))

    def take(self, number, name):
        pattern = f"interchange/*/audiofiles/Take{number}_{name} tape*.wav"
        (file,) = (self.home / "project").glob(pattern)
        return read_wav(file)[0][:, 0]

    def assert_steps(self, number, expected, within):
        marks = self.take(number, "steps") * 128 * 2**0.5  # Undoes the panner
        frames = np.flatnonzero(marks)[: len(expected)]
        self.assertEqual([round(marks[i]) for i in frames], [k for _, k in expected])
        np.testing.assert_allclose(frames, [f for f, _ in expected], atol=within)

    def test_steps_fall_on_the_frame_through_changes_of_tempo_and_metre(self):
        self.assert_steps(1, STEPS[:64], within=1)

    def test_after_a_jump_they_are_within_a_tick_of_ardours(self):
        expected = [(frame - JUMP, key) for frame, key in STEPS[20:40]]
        self.assert_steps(2, expected, within=8)

    def test_a_loop_repeats_the_bar_with_no_step_lost_or_doubled(self):
        passes = [(frame + n * LOOP, key) for n in (0, 1) for frame, key in STEPS[:16]]
        self.assert_steps(3, [*passes, (2 * LOOP, CHORD[0])], within=1)

    def test_a_stop_ends_what_the_pedals_hold(self):
        self.assertGreater(peak(self.take(1, "poly")[-9000:]), 0.01)
        self.assertLess(peak(self.take(2, "poly")[-9000:]), 1e-5)
