"""The demo plays its tune at a fair level, and its plot shows the run."""

import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from tacet_sound import cents, decibels, key_frequency, peak, pitch, read_wav
from tacet_test import TACET, Render, RenderCase


class Demo(RenderCase):
    def test_demo(self):
        line = [sys.executable, Path(__file__).with_name("demo_piece.py")]
        text = subprocess.check_output([*line, TACET, self.folder], text=True)
        self.assertIn(" 0 failed allocations", text)
        samples, rate = read_wav(self.folder / "demo.wav")
        self.assertTrue(30 < len(samples) / rate < 45)
        self.assertTrue(-12 < decibels(peak(samples)) < 0)
        second_note = Render(samples, rate, {}, "").mono(4.55, 5.05)
        d5 = key_frequency(74)
        self.assertLess(abs(cents(pitch(second_note, d5), d5)), 10)

        plot = ElementTree.parse(self.folder / "demo.svg").getroot()
        paths = {path.get("id"): path.get("d") for path in plot.iterfind("*[@id]")}
        for name in ("waveform", "atomic_heap", "collections", "collector_time"):
            self.assertGreater(paths[name].count("v"), 0, name)
        collections = re.search(r"collections +(\d+)", text)[1]
        self.assertIn(f" {collections} collections", "".join(plot.itertext()))
        self.assertIn("deadline 5333 µs", "".join(plot.itertext()))
