"""The files that a render writes, and those that it leaves alone."""

import contextlib
import json
import os
import pty
import resource
import select
import signal
import subprocess
import time
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose
from probe_case import ProbeCase
from tacet_midi import note, write_midi
from tacet_sound import cents, pitch, read_wav, sine, write_wav
from tacet_test import TACET, tacet


def limit_file_size():
    resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))


class Formats(ProbeCase):
    def convert(self, source, name, *options, **more):
        line = ["render", "probe", "--audio", source, "-o", name, *options]
        return tacet(*line, cwd=self.folder, **more)

    def test_the_extension_sets_the_format(self):
        source = write_wav(self.folder / "a.wav", sine(440, 0.5))
        for name, mark in {
            "b": b"RIFF",
            "b.W64": b"riff",
            "b.rf64": b"RF64",
            "b.caf": b"caff",
            "b.aiff": b"FORM",
            "b.flac": b"fLaC",
            "b.ogg": b"vorbis",
            "b.opus": b"OpusHead",
            "b.mp3": b"LAME",
        }.items():
            with self.subTest(name):
                self.assertEqual(self.convert(source, name).stderr, "")
                self.assertIn(mark, (self.folder / name).read_bytes()[:400])
                sound = self.render("probe", audio=self.folder / name).mono(0.1, 0.4)
                self.assertLess(abs(cents(pitch(sound), 440)), 1)
        self.assertIn(".flac", self.convert(source, "b.txt").stderr)

    def test_floats_keep_what_integers_clip(self):
        source = write_wav(self.folder / "a.wav", np.array([1.5, -1.5, 0.5]))
        render = self.render("probe", audio=source)
        assert_allclose(render.mono(), [1.5, -1.5, 0.5])
        self.assertEqual(render.summary["peak"], 1.5)
        self.assertEqual(render.summary["clipped_frames"], 2)
        self.assertIn("2 frames", self.convert(source, "b.flac").stderr)
        clipped = self.render("probe", audio=self.folder / "b.flac")
        assert_allclose(clipped.mono(), [1, -1, 0.5], atol=1e-6)

    def test_equal_renders_give_equal_bytes(self):
        source = write_wav(self.folder / "a.wav", sine(440, 0.1))
        self.convert(source, "b.wav")
        time.sleep(1)  # A header could hold the time
        self.convert(source, "c.wav")
        first, second = ((self.folder / n).read_bytes() for n in ("b.wav", "c.wav"))
        self.assertEqual(first, second)

    def test_the_input_can_be_replaced_through_a_link(self):
        source = write_wav(self.folder / "a.wav", np.full(9000, 0.25))
        source.chmod(0o640)
        (self.folder / "link.wav").symlink_to("a.wav")
        self.convert(source, "link.wav", "--set", "offset=0.5", "--tail", 0)
        assert_allclose(read_wav(source)[0], np.full((9000, 1), 0.75))
        self.assertEqual(source.stat().st_mode & 0o777, 0o640)

    def test_a_full_disk_is_noticed_in_every_format(self):
        noise = np.random.default_rng(1).uniform(-0.5, 0.5, 48000)
        source = write_wav(self.folder / "a.wav", noise)
        for name in ("b.wav", "b.flac", "b.ogg", "b.mp3"):
            (self.folder / name).write_text("precious")
            result = self.convert(source, name, preexec_fn=limit_file_size)
            self.assertIn(f"cannot write '{name}': File too large", result.stderr)
            self.assertEqual(result.returncode, 1)
            self.assertEqual((self.folder / name).read_text(), "precious")

    def test_a_damaged_input_is_refused(self):
        self.convert(write_wav(self.folder / "a.wav", sine(440, 2)), "b.flac")
        path = self.folder / "b.flac"
        os.truncate(path, path.stat().st_size // 2)
        self.assertIn("b.flac' is damaged", self.render_error("probe", audio=path))

    def test_a_recording_that_stops_short_is_used_with_a_warning(self):
        path = write_wav(self.folder / "a.wav", np.full(1000, 0.5))
        os.truncate(path, path.stat().st_size - 400)
        render = self.render("probe", audio=path)
        self.assertEqual(len(render.samples), 900)
        self.assertIn("a.wav' is shorter than its header says", render.log)

    def test_json_is_valid_whatever_the_name(self):
        source = write_wav(self.folder / "a.wav", sine(440, 0.01))
        name = os.fsdecode('"\\\n\té'.encode() + b"\xff\xed\xa0.wav")
        line = [TACET, "render", "probe", "--audio", source, "-o", name, "--json"]
        summary = json.loads(subprocess.check_output(line, cwd=self.folder).decode())
        self.assertEqual(summary["output"], '"\\\n\té\ufffd\ufffd\ufffd.wav')

    def test_the_plot_follows_the_sound_whatever_the_name(self):
        sound = np.repeat([0, 0.5, -0.25], 38000)
        source = write_wav(self.folder / "<a>&\1.wav", sound)
        self.render("probe", audio=source, plot="a.svg", tail=0)
        plot = ElementTree.parse(self.folder / "a.svg").getroot()
        self.assertIn("<a>& .wav → probe", "".join(plot.itertext()))
        outline = plot.find("*[@id='waveform']").get("d")
        self.assertRegex(outline, r"^M64 112h25\dv-50h25\dv50h25\dV137h-25\dv-25h")

    def test_streams_and_missing_folders_are_refused(self):
        source = write_wav(self.folder / "a.wav", sine(440, 0.01))
        os.mkfifo(self.folder / "pipe")
        for name in ("-", "pipe", "nowhere/b.wav", "bundles"):
            result = self.convert(source, name)
            self.assertEqual(result.returncode, 1)
            self.assertIn(f"'{name}'", result.stderr)


class Failure(ProbeCase):
    """However a render fails, its folder is as it was."""

    def setUp(self):
        super().setUp()
        (self.folder / "out.wav").write_text("precious")
        write_midi(self.folder / "a.mid", note(60, 0, 1))
        self.before = set(self.folder.iterdir())

    def tearDown(self):
        self.assertEqual((self.folder / "out.wav").read_text(), "precious")
        self.assertEqual(set(self.folder.iterdir()), self.before)

    def test_unknown_things_are_named(self):
        for arguments, name in (
            (["nonesuch"], "'nonesuch'"),
            (["http://example.org/x y"], "'http://example.org/x y'"),
            (["jx10"], "perhaps http://drobilla.net/plugins/mda/JX10"),
            (["probe", "--midi", "b.mid"], "'b.mid': No such file"),
            (["probe", "--midi", "out.wav"], "'out.wav': it is not a standard MIDI"),
            (["probe", "--midi", "bundles"], "'bundles': Is a directory"),
            (["probe", "--audio", "b.wav"], "'b.wav': No such file"),
            (["probe", "--audio", "a.mid"], "'a.mid' as audio"),
            (["probe", "--plot", "a.mid"], "'a.mid'"),
            (["probe", "--save-state", "a/b"], "'a/b'"),
            (["probe", "--rate", "44.1"], "--rate: '44.1'"),
            (["probe", "--block", "0"], "--block: '0'"),
            (["probe", "--loud"], "'--loud'"),
        ):
            self.assertIn(name, self.render_error(*arguments))

    def test_a_sample_that_is_not_finite(self):
        message = self.render_error("probe", "Delay", at=[(0.5, "fault", "NaN")])
        self.assertIn("probe gave a sample that is NaN or infinite, at 0.5", message)

    def test_more_than_a_wav_file_holds(self):
        self.assertIn("4 GiB", self.render_error("probe", length=86400))

    def test_a_plugin_that_kills_the_process(self):
        result = tacet(*self.render_arguments("probe", at=[(0.5, "fault", "die")]))
        self.assertEqual(result.returncode, -signal.SIGKILL)

    def test_progress_and_interruption(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        line = self.render_arguments("probe", length=20000, block=1)
        with subprocess.Popen([TACET, *map(str, line)], stderr=terminal) as process:
            os.close(terminal)
            text = b""
            while b"%" not in text and select.select([screen], [], [], 60)[0]:
                text += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
        self.assertIn(b"of 5:33:20.0, 0%", text)
        self.assertEqual(process.returncode, -signal.SIGINT)
        with contextlib.suppress(OSError):  # How a closed terminal ends
            while data := os.read(screen, 4096):
                text += data
        self.assertIn(b"\r\x1b[Ktacet: interrupted", text)
