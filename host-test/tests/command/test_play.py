"""`tacet play`, on a JACK server of the test's own."""

import contextlib
import json
import os
import pty
import select
import signal
import subprocess
import wave

import numpy as np
import tacet_jack
from probe_case import ProbeCase
from tacet_jack import PATIENCE, background, connect, jack
from tacet_midi import note, write_midi
from tacet_test import BUILD, TACET, tacet


class NoServer(ProbeCase):
    def test_says_what_to_do(self):
        name = f"tacet-none-{os.getpid()}"
        result = tacet("play", "probe", env={**os.environ, "JACK_DEFAULT_SERVER": name})
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, rf"^tacet: no JACK .*'{name}'.*jackd.*\n$")


class Play(ProbeCase):
    def setUp(self):
        super().setUp()
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.server = self.stack.enter_context(tacet_jack.server())

    def spawn(self, *command, **options):
        process = background(*command, cwd=self.folder, **options)
        return self.stack.enter_context(process)

    def start(self, *arguments):
        """Start playing on a terminal, and wait for the status line."""
        self.screen, terminal = pty.openpty()
        self.stack.callback(os.close, self.screen)
        line = [TACET, "play", "--json", *arguments]
        self.player = self.spawn(*line, stdout=subprocess.PIPE, stderr=terminal)
        os.close(terminal)
        self.shown = ""
        self.wait_for("xruns")

    def wait_for(self, text):
        with contextlib.suppress(OSError):  # How a closed terminal ends
            for _ in range(PATIENCE * 10):
                if text in self.shown:
                    break
                if select.select([self.screen], [], [], 0.1)[0]:
                    self.shown += os.read(self.screen, 4096).decode()
        self.assertIn(text, self.shown)

    def finish(self, status=0):
        output = self.player.communicate(timeout=PATIENCE)[0]
        self.assertEqual(self.player.returncode, status)
        return json.loads(output)

    def record(self, port):
        path = self.folder / "recorded.wav"
        jack("rec", "-f", path, "-d", 1, "-B", 65536, port)
        with wave.open(str(path)) as file:
            return np.frombuffer(file.readframes(48000), "<i2") / 32768

    def test_a_file_plays_to_its_end_with_its_changes(self):
        (self.folder / "a.txt").write_text("0.5")
        midi = write_midi(self.folder / "a.mid", note(60, 0, 0.1) + note(62, 0.2, 0.1))
        options = ["--set", "file=a.txt", "--at", "0.1:offset=0.25", "--tail", 0.1]
        options += ["--midi", midi, "--json"]
        result = tacet("play", "probe", *options, cwd=self.folder)
        summary = json.loads(result.stdout)
        self.assertEqual((summary["notes"], summary["frames"]), (2, 19200))
        self.assertAlmostEqual(summary["peak"], 0.5 + 0.25 + 0.062, 5)

    def test_live_midi_keeps_its_frames_when_the_buffer_grows(self):
        self.spawn("jack_midiseq", "keys", 1000, 0, 100, 10)
        self.start("probe", "--name", "solo")
        connect("keys:out", "solo:midi_in")  # Proves that the keys are active
        wired = jack("lsp", "-c", "solo:out_1").split()
        self.assertEqual(wired[1:], ["system:playback_1", "system:playback_2"])
        self.start("probe", "--connect", "keys:out", "--no-connect")
        self.assertNotIn("system", jack("lsp", "-c", "tacet:"))
        for size in (4096, 256):
            jack("bufsize", size)
            pulses = np.flatnonzero(self.record("tacet:out_1") > 0.09)
            self.assertGreater(len(pulses), 40)
            self.assertEqual(np.median(np.diff(pulses)), 1000)
        self.player.send_signal(signal.SIGINT)
        self.assertGreater(self.finish()["notes"], 80)
        self.assertNotIn("tacet:", jack("lsp"))

    def test_audio_comes_in(self):
        self.start("probe", "--name", "source", "--set", "offset=0.25")
        self.start("probe", "--connect", "source:out_1", "--at", "0.01:level=0.5")
        self.assertAlmostEqual(np.median(self.record("tacet:out_1")), 0.75, 3)
        self.assertIn("'a:b'", tacet("play", "probe", "--connect", "a:b").stderr)

    def test_freewheeling(self):
        (self.folder / "a.txt").write_text("0.5")
        self.start("probe", "--length", 200, "--at", "199.9:file=a.txt")
        jack("freewheel", "y")
        summary = self.finish()
        self.assertEqual(summary["plugins"][0]["controls"]["free_wheel"], 1)
        self.assertEqual((summary["frames"], summary["peak"]), (200 * 48000, 0.5))

    def test_an_error_and_the_server_s_end_lose_no_state(self):
        (self.folder / "a.txt").write_text("words")
        self.start("probe", "--at", "1:file=a.txt", "--save-state", "state")
        self.wait_for("probe: error: ")
        self.server.terminate()
        self.finish(status=1)
        self.wait_for("the JACK server has stopped")
        self.assertTrue((self.folder / "state/probe.preset.lv2/state.ttl").exists())

    def test_a_deadlock_in_jack_loses_no_state(self):
        stuck = {**os.environ, "LD_PRELOAD": "libstuck-jack.so"}
        stuck["LD_LIBRARY_PATH"] = str(BUILD / "host-test/tests/command")
        line = [TACET, "play", "probe", "--length", 0.1, "--save-state", "state"]
        self.assertEqual(self.spawn(*line, env=stuck).wait(PATIENCE), 0)
        self.assertTrue((self.folder / "state/probe.preset.lv2/state.ttl").exists())

    def test_a_plugin_that_requires_whole_blocks(self):
        self.start("rigid")
        jack("bufsize", 256)
        self.assertEqual(self.finish(1)["plugins"][0]["controls"]["shortest_run"], 512)
        self.wait_for("requires a fixed one")
