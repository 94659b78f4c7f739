"""Each plugin plays in jalv, on a JACK server of the test's own."""

import contextlib
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from urllib.parse import quote

import tacet_jack
from repertoire import FILES, INSTRUMENTS, KEY, Sound, pitches, preset, uri
from tacet_jack import PATIENCE, RATE, background, connect, jack

INPUT_HZ = 400

# As lilv 0.24 wrote the states of release 0.1.
RELEASED_STATE = """<>
\ta <http://lv2plug.in/ns/ext/presets#Preset> ;
\t<http://lv2plug.in/ns/lv2core#appliesTo> <{0}> ;
\t<http://lv2plug.in/ns/ext/state#state> [
\t\t<{0}#stateVersion> "1"^^<http://www.w3.org/2001/XMLSchema#int> ;
\t\t<{0}#{1}> <{2}>
\t] .
"""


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
    def jalv(self, name, saved_as=None):
        arguments = [uri(name)]
        if name in FILES:
            state = Path(tempfile.mkdtemp(dir=self.folder))
            parameter, file = FILES[name]
            text = preset("", name, parameter, file)
            if saved_as:
                shutil.copy(file, state / saved_as)
                text = RELEASED_STATE.format(uri(name), parameter, quote(saved_as, ":"))
            (state / "state.ttl").write_text(text)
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
        complaint = r"(?m)^(error(?!.*invalid URI `take)|lilv_|lv2_)"
        self.assertNotRegex(log.read_text(), complaint)

    def record(self, name):
        file = self.folder / f"{name}.wav"
        jack("rec", "-f", file, "-d1", "-B480000", f"{name}:out_left")
        return Sound(file)

    def test_instruments_play_the_note_that_is_sent(self):
        for name in INSTRUMENTS:
            with self.subTest(name), self.jalv(name):
                connect("keys:out", f"{name}:events")
                self.assertEqual(self.record(name).fault(pitches(name)), "")

    def test_a_released_state_with_a_colon_in_the_samples_name_opens(self):
        with self.jalv("sampler", saved_as="take 12:30.wav"):
            connect("keys:out", "sampler:events")
            self.assertEqual(self.record("sampler").fault(pitches("sampler")), "")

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
