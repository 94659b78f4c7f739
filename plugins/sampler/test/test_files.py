"""What becomes of files of every kind, sound or not."""

import os
import struct
import subprocess

import numpy as np
from tacet_midi import note
from tacet_sound import cents, peak, pitch, sine, write_wav
from tacet_test import RenderCase


class Files(RenderCase):
    def play(self, path):
        midi = note(60, 0, 1)
        return self.render("sampler", set={"sample": path}, midi=midi, length=0.4)

    def assert_plays(self, path, warning=None):
        result = self.play(path)
        self.assertLess(abs(cents(pitch(result.mono(0.1)), 440)), 1, path)
        lines = [line for line in result.log.splitlines() if path.name in line]
        self.assertEqual(len(lines), 1 if warning else 0, result.log)
        self.assertIn(warning or "", result.log)
        return result

    def assert_refused(self, path, cause):
        message = self.render_error("sampler", set={"sample": path}, length=0.1)
        self.assertIn(path.name, message)
        self.assertIn(cause, message)

    def encode(self, name, *options, seconds="1"):
        """Have sox write a tone of 440 Hz."""
        path = self.folder / name
        command = ["sox", "-R", "-n", *options, path, "synth", seconds, "sine", "440"]
        subprocess.run([*command, "vol", "0.5"], check=True)
        return path

    def test_formats(self):
        self.assert_plays(self.encode("a.wav", "-b", "8", "-r", "11025"))
        self.assert_plays(self.encode("b.wav", "-e", "ima-adpcm"))
        self.assert_plays(self.encode("a.aiff", "-b", "24", "-c", "2"))
        self.assert_plays(self.encode("é 100%s.flac", "-b", "16", "-r", "96000"))
        self.assert_plays(self.encode("a.ogg", "-r", "44100"))

    def test_files_written_as_streams(self):
        wav = self.encode("a.wav", "-b", "16")
        data = bytearray(wav.read_bytes())
        data[4:8] = data[40:44] = b"\xff" * 4
        wav.write_bytes(data)
        self.assert_plays(wav)

        flac = self.encode("a.flac", "-b", "16")
        data = bytearray(flac.read_bytes())
        data[22:26] = bytes(4)  # The number of frames
        flac.write_bytes(data)
        self.assert_plays(flac)

    def test_what_is_left_of_a_short_file_plays(self):
        for name in ["a.wav", "a.w64", "a.aiff", "a.au"]:
            path = self.encode(name, "-b", "16")
            os.truncate(path, 50001)
            self.assert_plays(path, "cut short")

        path = self.encode("a.ogg", seconds="8")
        os.truncate(path, path.stat().st_size * 3 // 4)
        self.assert_plays(path, "cut short")

    def test_values_that_are_not_finite(self):
        sound = sine(440, 1)
        sound[[5000, 6000, 7000]] = np.nan, -np.inf, 3e38
        result = self.assert_plays(write_wav(self.folder / "a.wav", sound), "silenced")
        self.assertLess(peak(result.samples), 0.5)

    def test_many_channels(self):
        channels = np.stack([sine(440, 1)] * 2 + [sine(900, 1, 1)] * 4, axis=1)
        self.assert_plays(write_wav(self.folder / "a.wav", channels), "first two")

    def test_one_frame(self):
        path = write_wav(self.folder / "a.wav", np.array([0.5]))
        self.assertLess(peak(self.play(path).samples), 0.5)

    def test_refusals(self):
        path = self.folder / "a.wav"
        self.assert_refused(path, "No such file")
        path.touch()
        self.assert_refused(path, "empty")
        path.write_text("This is a shopping list, and no sound at all.\n")
        self.assert_refused(path, "not a sound file")
        self.assert_refused(write_wav(path, np.zeros(0)), "no sound")
        self.assert_refused(self.folder, "folder")
        os.mkfifo(self.folder / "pipe.wav")
        self.assert_refused(self.folder / "pipe.wav", "pipe")

    def test_damage(self):
        path = self.encode("a.flac", "-b", "16")
        data = bytearray(path.read_bytes())
        data[5000:5400] = bytes(400)
        path.write_bytes(data)
        self.assert_refused(path, "damaged")

    def test_a_huge_file_is_refused_unread(self):
        path = write_wav(self.folder / "a.wav", np.zeros(0))
        size = 3 << 30
        path.write_bytes(path.read_bytes()[:-4] + struct.pack("<I", size))
        os.truncate(path, 44 + size)
        self.assert_refused(path, "too long")
