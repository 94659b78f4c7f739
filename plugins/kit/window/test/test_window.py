"""The window under Xvfb: in jalv with real pointer events, and in a bare host."""

import contextlib
import os
import re
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path
from urllib.parse import quote

import numpy as np
import tacet_jack
from tacet_jack import PATIENCE, background, wait_until
from tacet_xvfb import display

BUILD = Path(os.environ["TACET_BUILD"])
TOOLS = BUILD / "plugins/kit/window/test"
MIRROR = BUILD / "test-lv2/tacet-mirror.lv2"
PANEL, ACCENT, CURSOR, ALARM = 0x20242D, 0x4CC9C0, 0xF4B860, 0xFF8A7A
stack = contextlib.ExitStack()


def run(*command):
    line = [str(word) for word in command]
    result = subprocess.run(line, capture_output=True, text=True, timeout=5 * PATIENCE)
    if result.returncode:
        raise AssertionError(f"{line} failed:\n{result.stderr}")
    return result.stdout


def setUpModule():
    global folder
    if not (MIRROR / "window.so").exists():
        raise AssertionError("The window needs cairo and Pango: run `./waf deps test`")
    unittest.addModuleCleanup(stack.close)
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    stack.enter_context(display(folder))


def screen():
    data = (folder / "Xvfb_screen0").read_bytes()
    width, height = struct.unpack_from(">2I", data, 16)
    pixels = np.frombuffer(data[-4 * width * height:], "<u4")
    return pixels.reshape(height, width) & 0xFFFFFF


class InJalv(unittest.TestCase):
    @contextlib.contextmanager
    def jalv(self, uri):
        """Each has a server of its own, which a client's sudden end cannot stall."""
        self.log = folder / "jalv.log"
        line = ["stdbuf", "-oL", "jalv.gtk3", "--no-menu", "--print-controls", uri]
        with (
            tacet_jack.server(),
            open(self.log, "w") as out,
            background(*line, stdout=out, stderr=out) as host,
        ):
            try:
                yield
                self.assertIsNone(host.poll())
            except AssertionError as error:
                end = self.log.read_text()[-800:]
                raise AssertionError(f"{error}\njalv ended with:\n{end}") from error

    @contextlib.contextmanager
    def window(self, bundle, uri):
        """With no window manager and no menu, it is at the screen's corner."""
        lines = run(TOOLS / "locate", bundle / "plugin.ttl", uri).splitlines()
        rows = [line.rpartition("#")[2].split() for line in lines]
        self.boxes = {name: [*map(int, box)] for name, *box in rows}
        with self.jalv(uri):
            wait_until(lambda: (self.pixels("whole") == PANEL).any(), "the drawing")
            yield

    def pixels(self, name):
        x, y, width, height = self.boxes[name]
        return screen()[y:, x:][:height, :width]

    def middle(self, name):
        x, y, width, height = self.boxes[name]
        return x + width // 2, y + height // 2

    def do(self, name, actions):
        run("xdotool", "mousemove", *self.middle(name), *actions.split())

    def drop(self, uris):
        top = run(*"xdotool search --onlyvisible --maxdepth 1 --class jalv".split())
        run(TOOLS / "dragger", top.strip(), *self.middle("picture"), uris)

    def columns(self, colour):
        """Where across the picture this colour is, from 0 to 1."""
        found = (self.pixels("picture")[2:-2, 14:-14] == colour).any(axis=0)
        return np.flatnonzero(found) / len(found)

    def expect(self, symbol, value):
        def seen():
            values = re.findall(rf"(?m)^{symbol} = (\S+)\n", self.log.read_text())
            return values and float(values[-1]) == value

        wait_until(seen, f"{symbol} to be {value}")

    def expect_cursor(self, place):
        def seen():
            return (abs(self.columns(CURSOR) - place) < 0.01).any()

        wait_until(seen, f"the cursor at {place}")

    def test_the_pointer_and_the_keys_change_ports(self):
        up = "mousedown 1 mousemove_relative -- 0 -50 mouseup 1"
        with self.window(MIRROR, "urn:test:mirror"):
            for name, actions, symbol, value in [
                ("cutoff", up, "seen_cutoff", 1000),
                ("cutoff", f"keydown shift {up} keyup shift", "seen_cutoff", 1259),
                ("cutoff", "click --repeat 2 --delay 0 1", "seen_cutoff", 100),
                ("cutoff", "click 4", "seen_cutoff", 110),
                ("cutoff", "key 2 period 5 k Return", "seen_cutoff", 2500),
                ("cutoff", "key Tab Down", "seen_wave", 1),
                ("wave", "click 1", "seen_wave", 1),
                ("wave.last", "click 1", "seen_wave", 5),
                ("tap", "mousedown 1", "taps", 1),
                ("steps", "mouseup 1 click 5", "seen_steps", 3),
            ]:
                self.do(name, actions)
                self.expect(symbol, value)

            self.expect_cursor(0.25)
            self.do("mute", "click 1")
            self.expect("seen_mute", 1)
            self.expect_cursor(0.75)

    def test_files_are_dropped_and_failures_show(self):
        with self.window(MIRROR, "urn:test:mirror"):

            def alarmed():
                return (self.pixels("sound") == ALARM).any()

            path = "/音 100%.wav"
            self.drop(f"# A comment\r\nfile://localhost{quote(path)}\r\n")
            self.expect("seen_sound", len(path.encode()))
            self.assertFalse(alarmed())
            self.drop("file:///broken.wav")
            wait_until(alarmed, "the failure")
            self.assertRaises(AssertionError, self.drop, "text")
            self.drop("file:///a.wav")
            self.expect("seen_sound", 6)
            wait_until(lambda: not alarmed(), "the failure to go")

    def test_the_looper_records_and_shows_its_playhead(self):
        with self.window(BUILD / "lv2/tacet-looper.lv2", "urn:tacet:looper"):
            self.expect("status", 0)
            self.assertEqual(self.columns(CURSOR).size, 0)
            self.do("record", "click 1")
            self.expect("status", 1)
            wait_until(lambda: self.columns(CURSOR).size, "the playhead")
            self.do("record", "click 1")
            self.expect("status", 2)
            self.do("clear", "mousedown 1")
            self.expect("status", 0)
            self.do("clear", "mouseup 1")

    def test_the_tuning_shows_its_degrees(self):
        def degrees():
            return set(np.round(self.columns(ACCENT) * 12))

        scale = folder / "triad.scl"
        scale.write_text("A triad\n3\n5/4\n3/2\n2/1\n")
        with self.window(BUILD / "lv2/tacet-tuning.lv2", "urn:tacet:tuning"):
            wait_until(lambda: len(degrees()) == 13, "equal temperament")
            self.drop(scale.as_uri())
            wait_until(lambda: degrees() == {0, 4, 7, 12}, "the triad")

    def test_the_sampler_and_grains_show_their_file(self):
        def is_loud_after_the_middle():
            line = self.pixels("picture")[48, 14:-14]
            lit = (line & 0xFF00 > 0x8000) & (line >> 16 < 0x60)
            return lit.any() and 0.49 < lit.argmax() / len(lit) < 0.53

        sound = folder / "late.wav"
        run("sox", "-n", sound, *"synth 0.5 sine 1000 vol 0.9 pad 0.5".split())
        for name in ("sampler", "grains"):
            with self.window(BUILD / f"lv2/tacet-{name}.lv2", f"urn:tacet:{name}"):
                self.drop(sound.as_uri())
                wait_until(is_loud_after_the_middle, f"the waveform in {name}")

    def test_an_authors_own_interface_is_loaded(self):
        with self.jalv("urn:test:own"):
            self.expect("seen_level", 42)


class InABareHost(unittest.TestCase):
    def rounds(self, scale, count):
        uncached = "G_SLICE=always-malloc GLIBC_TUNABLES=glibc.malloc.tcache_count=0"
        opener = ["env", *uncached.split(), TOOLS / "opener"]
        text = run(*opener, MIRROR, "urn:test:mirror", scale, count)
        return np.array([line.split() for line in text.splitlines()], int)

    def test_a_hundred_windows_in_fours_leave_nothing(self):
        # A cache grows now and then, and a leak in every round.
        _, _, memory, files, threads = self.rounds(1, 30).T
        self.assertLessEqual(np.median(np.diff(memory[threads == 1])), 0)
        self.assertEqual(len(set(files)), 1)
        self.assertEqual(threads[15:].min(), 1)  # Pango's end just after their work.

    def test_the_scale_factor_sizes_it(self):
        # Hinted text is not quite in proportion, and may change the arrangement.
        small, large = (self.rounds(scale, 1)[0, :2].prod() for scale in (1, 2))
        self.assertAlmostEqual(large / small, 4, delta=0.8)

    def test_only_the_window_links_graphics_and_it_exports_one_symbol(self):
        names = run("nm", "-D", "--defined-only", "-j", MIRROR / "window.so")
        self.assertEqual(names.split(), ["lv2ui_descriptor"])
        self.assertNotRegex(run("ldd", MIRROR / "mirror.so"), "cairo|pango|xcb|X11")
        self.assertNotIn("libtacet", run("ldd", MIRROR / "window.so"))
