"""`tacet play`, on a JACK server of the test's own."""

import json
import os
import re
import signal
import subprocess

import numpy as np
from play_case import HELPERS, PlayCase, preloading
from probe_case import ProbeCase
from tacet_jack import PATIENCE, connect, jack
from tacet_midi import note, write_midi
from tacet_test import TACET, tacet


class NoServer(ProbeCase):
    def test_says_what_to_do(self):
        name = f"tacet-none-{os.getpid()}"
        result = tacet("play", "probe", env={**os.environ, "JACK_DEFAULT_SERVER": name})
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, rf"^tacet: no JACK .*'{name}'.*jackd.*\n$")


class Play(PlayCase):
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
        line = [TACET, "play", "probe", "--length", 0.1, "--save-state", "state"]
        with preloading("stuck-jack"):
            self.assertEqual(self.spawn(*line).wait(PATIENCE), 0)
        self.assertTrue((self.folder / "state/probe.preset.lv2/state.ttl").exists())

    def test_a_plugin_that_requires_whole_blocks(self):
        self.start("rigid")
        jack("bufsize", 256)
        self.assertEqual(self.finish(1)["plugins"][0]["controls"]["shortest_run"], 512)
        self.wait_for("requires a fixed one")

    def test_a_side_chain_has_ports_of_its_own(self):
        self.start("probe", "--name", "source", "--set", "offset=0.25")
        self.start("gauge")
        connect("source:out_1", "tacet:side_1")
        self.assertAlmostEqual(np.median(self.record("tacet:out_1")), -0.25, 3)

    def test_jack_s_transport_is_followed(self):
        self.start("gauge", "--tempo", 100)
        master = self.spawn(HELPERS / "timebase", stdin=subprocess.PIPE)

        def order(line, expected):
            print(line, file=master.stdin, flush=True)
            self.wait_for(expected)

        self.wait_for("frame 0 speed 1 bar 0 beat 0.000 of 4/4 tempo 100")
        order("play", "of 3/4 tempo 90")
        self.record("tacet:out_1")
        self.shown = ""
        order("stop", "speed 0")
        told = re.findall(r"speed (\d)", self.shown)
        self.assertLess(len(told), 4, "it is told only what does not follow")
        order(128000, "frame 128000 speed 0 bar 1 beat 1.000 of 3/4 tempo 90")
        order("play", "frame 128000 speed 1 bar 1 beat 1.000 of 3/4 tempo 90")

    def test_a_new_sample_rate_keeps_the_state_and_the_time(self):
        (self.folder / "a.txt").write_text("0.25")
        options = ["--set", "file=a.txt", "--set", "offset=0.5", "--tempo", 60]
        with preloading("shifting-jack"):
            self.start("probe", "gauge", *options)
        self.record("tacet:out_1")
        self.player.send_signal(signal.SIGUSR1)
        self.wait_for("The sample rate is now 96000 Hz")
        self.assertAlmostEqual(np.median(self.record("tacet:out_1")), 0.75, 3)
        self.shown = self.shown.partition("96000 Hz")[2]
        self.wait_for("tempo 60")
        self.assertGreater(int(re.search(r"frame (\d+)", self.shown)[1]), 96000)
        self.player.send_signal(signal.SIGINT)
        self.assertEqual(self.finish()["plugins"][1]["controls"]["rate"], 96000)
