"""Each plugin plays in jalv, on a JACK server of the test's own."""

import contextlib
import subprocess
import tempfile
import unittest
from pathlib import Path

import tacet_jack
from repertoire import FILES, INSTRUMENTS, KEY, Sound, pitches, preset, uri
from tacet_jack import PATIENCE, RATE, background, connect, jack

INPUT_HZ = 400


class Jalv(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        stack = contextlib.ExitStack()
        cls.addClassCleanup(stack.close)
        cls.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(*command):
            stack.enter_context(background(*command))

        stack.enter_context(tacet_jack.server())
        start("jack_midiseq", "keys", RATE // 2, 0, KEY, RATE * 2 // 5)
        beeps = ["--bpm", 120, "--duration", 400, "--amplitude", 0.3]
        start("jack_metro", "--name", "beeps", "--frequency", INPUT_HZ, *beeps)

    @contextlib.contextmanager
    def jalv(self, name):
        arguments = [uri(name)]
        if name in FILES:
            state = self.folder / name
            state.mkdir()
            (state / "state.ttl").write_text(preset("", name, *FILES[name]))
            arguments = ["-l", state]

        log = self.folder / f"{name}.log"
        line = ["jalv", "-x", "-n", name, *arguments]
        with (
            open(log, "w") as out,
            background(*line, stdin=subprocess.PIPE, stdout=out, stderr=out) as process,
        ):
            yield process
            process.communicate(timeout=PATIENCE)  # It ends when its input does.
        self.assertEqual(process.returncode, 0, log.read_text())
        self.assertNotRegex(log.read_text(), r"(?m)^(error|lilv_|lv2_)")

    def record(self, name):
        file = self.folder / f"{name}.wav"
        jack("rec", "-f", file, "-d1", "-B480000", f"{name}:out_left")
        return Sound(file)

    def test_instruments_play_the_note_that_is_sent(self):
        for name in INSTRUMENTS:
            with self.subTest(name), self.jalv(name):
                connect("keys:out", f"{name}:events")
                self.assertEqual(self.record(name).fault(pitches(name)), "")

    def test_grains_transposes_its_input(self):
        with self.jalv("grains") as jalv:
            print("mix = 100\npitch = 7", file=jalv.stdin, flush=True)
            connect("beeps:120_bpm", "grains:in_left")
            connect("beeps:120_bpm", "grains:in_right")
            fifth = INPUT_HZ * 2 ** (7 / 12)
            self.assertEqual(self.record("grains").fault([fifth]), "")

    def test_tuning_passes_audio_and_midi_through(self):
        with self.jalv("tuning"), self.jalv("dtmf"):
            connect("beeps:120_bpm", "tuning:in_left")
            connect("keys:out", "tuning:events")
            connect("tuning:notify", "dtmf:events")
            self.assertEqual(self.record("tuning").fault([INPUT_HZ]), "")
            self.assertEqual(self.record("dtmf").fault(pitches("dtmf")), "")

    def test_looper_plays_on_when_its_input_is_gone(self):
        with self.jalv("looper") as jalv:
            connect("beeps:120_bpm", "looper:in_left")
            print("record = 1", file=jalv.stdin, flush=True)
            self.assertEqual(self.record("looper").fault([INPUT_HZ]), "")
            print("record = 0", file=jalv.stdin, flush=True)
            jack("disconnect", "beeps:120_bpm", "looper:in_left")
            self.assertEqual(self.record("looper").fault([INPUT_HZ]), "")
