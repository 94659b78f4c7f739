"""Each plugin plays in jalv, on a JACK server of the test's own."""

import contextlib
import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from repertoire import FILES, INSTRUMENTS, KEY, Sound, pitches, preset, run, uri

RATE = 48000
INPUT_HZ = 400
PATIENCE = 60


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"Gave up waiting for {what}")
        time.sleep(0.05)
    return result


@contextlib.contextmanager
def background(log, *command):
    with open(log, "w") as output:
        process = subprocess.Popen(
            [str(word) for word in command],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            text=True,
        )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.communicate()


def connect(source, destination):
    """Connect two ports, once their clients are there and active."""

    def connected():
        run("jack_connect", source, destination)
        return destination in run("jack_lsp", "-c", source).stdout

    wait_until(connected, f"{source} and {destination}")


class Jalv(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        stack = contextlib.ExitStack()
        cls.addClassCleanup(stack.close)
        cls.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(*command):
            stack.enter_context(background(cls.folder / f"{command[0]}.log", *command))

        server = f"tacet-jalv-{os.getpid()}"
        os.environ.update(JACK_DEFAULT_SERVER=server, JACK_NO_START_SERVER="1")

        # A synchronous server waits for a late client, so an xrun drops no audio.
        options = ["--no-realtime", "--sync", "--timeout", 20000, "--name", server]
        start("jackd", *options, "-d", "dummy", "-r", RATE, "-p", 512)
        wait_until(lambda: "playback" in run("jack_lsp").stdout, "the JACK server")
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
        with background(log, "jalv", "-x", "-n", name, *arguments) as process:
            yield process
            process.communicate(timeout=PATIENCE)  # It ends when its input does.
        self.assertEqual(process.returncode, 0, log.read_text())
        self.assertNotRegex(log.read_text(), r"(?m)^(error|lilv_|lv2_)")

    def record(self, name):
        file = self.folder / f"{name}.wav"
        result = run("jack_rec", "-f", file, "-d1", "-B480000", f"{name}:out_left")
        self.assertEqual(result.returncode, 0, result.stdout)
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
            result = run("jack_disconnect", "beeps:120_bpm", "looper:in_left")
            self.assertEqual(result.returncode, 0, result.stdout)
            self.assertEqual(self.record("looper").fault([INPUT_HZ]), "")
