"""`tacet play --watch`, on projects whose Makefile copies a bundle that is built."""

import os
import re
import shutil
import signal
from pathlib import Path
from unittest import mock

import numpy as np
from play_case import PlayCase, preloading
from probe_case import PROBE_BUNDLE
from tacet_jack import connect, wait_until
from tacet_midi import bend, control, note, write_midi
from tacet_sound import cents, peak, pitch
from tacet_test import BUILD, tacet

MAKEFILE = """\
fizz.lv2/manifest.ttl: edit.h
\tsed -f edit.h manifest.in > manifest.out
\tmv manifest.out $@
"""
COMPILER = """\
#!/bin/sh
cd "$(dirname "$1")" && cp -R fizz.lv2 "$3" &&
cat ./*.lib | sed -f - -f edit.h manifest.in > "$3/fizz.lv2/manifest.ttl"
"""
WITH_CV = 's/lv2:name "CV"/& ; lv2:default 0.125/'
ONLY_THE_FIRST = r"/test:\(rigid\|needy\)>/,/^$/d"


class WatchCase(PlayCase):
    def make_project(self, bundle):
        """Its source is a sed script, which is applied to the bundle's manifest."""
        self.project = self.folder / "my project"
        shutil.copytree(bundle, self.project / "fizz.lv2")
        (self.project / "fizz.lv2/manifest.ttl").rename(self.project / "manifest.in")
        (self.project / "Makefile").write_text(MAKEFILE)
        (self.project / "edit.h").write_text(ONLY_THE_FIRST)
        self.temporary = self.folder / "tmp"
        self.temporary.mkdir()
        environment = mock.patch.dict(os.environ, TMPDIR=str(self.temporary))
        self.stack.enter_context(environment)

    def save(self, script="", expected="Swapped in"):
        self.shown = ""
        (self.project / ".new").write_text(f"{ONLY_THE_FIRST}\n{script}")
        (self.project / ".new").rename(self.project / "edit.h")
        self.wait_for(expected)

    def wait_until_rung_out(self):
        wait_until(lambda: len(os.listdir(self.temporary)) == 1, "the old versions")


class Effect(WatchCase):
    def setUp(self):
        super().setUp()
        self.make_project(PROBE_BUNDLE)

    def level(self):
        self.wait_until_rung_out()
        return round(np.median(self.record("tacet:out_1")), 3)

    def test_settings_carry_over_and_a_failed_build_changes_nothing(self):
        (self.folder / "a.txt").write_text("0.25")
        tacet(
            *("render", "probe", "--set", "file=a.txt", "--set", "offset=0.1"),
            *("-o", "/dev/null", "--length", 0, "--save-state", "state"),
            cwd=self.folder,
        )
        options = ["--load-state", "state", "--at", "0.01:level=0.2", "--tail", 0]
        self.start("--watch", self.project, "gauge", *options)
        self.save(WITH_CV)
        self.assertEqual(self.level(), 0.25 + 0.1 + 0.2 + 0.125)

        self.save("nonsense", "did not build; the old version plays on")
        self.assertIn("sed: ", self.shown)
        self.save("s/probe.so/none.so/", "the old version plays on")
        self.assertEqual(self.level(), 0.675)

        self.save('s/"offset"/"renamed"/')
        self.assertEqual(self.level(), 0.45)
        self.save()
        self.player.send_signal(signal.SIGINT)
        first, second = self.finish()["plugins"]
        self.assertAlmostEqual(first["controls"]["offset"], 0.1)
        self.assertEqual(second["uri"], "urn:tacet:test:gauge")
        self.assertEqual(os.listdir(self.temporary), [])

    def test_the_input_passes_a_swap_unbroken(self):
        self.start("probe", "--set", "1.offset=0.5", f"--watch={self.project}")
        with self.recording("tacet:out_1") as take:
            for _ in range(6):
                self.save()
        self.assertLess(peak(take.sound - 0.5), 1e-3)

    def test_swaps_go_on_at_a_new_sample_rate(self):
        with preloading("shifting-jack"):
            self.start("--watch", self.project, "--set", "offset=0.25", "--tail", 600)
        self.save()
        self.player.send_signal(signal.SIGUSR1)
        self.wait_for("96000 Hz")
        self.assertEqual(self.level(), 0.25)
        self.save()
        self.player.send_signal(signal.SIGINT)
        self.assertEqual(self.finish()["rate"], 96000)

    def test_a_compiler_is_given_the_file_and_a_folder(self):
        programs = self.folder / "bin"
        programs.mkdir()
        compiler = programs / "tacet-faust"
        compiler.write_text(COMPILER)
        compiler.chmod(0o755)
        source = self.project / "a b.dsp"
        source.touch()
        with mock.patch.dict(os.environ, PATH=f"{programs}:{os.environ['PATH']}"):
            self.start("--watch", source, "--tail", 0)
        (self.project / "used.lib").write_text(WITH_CV)
        self.wait_for("Swapped in")
        self.assertEqual(self.level(), 0.125)

    def test_what_cannot_be_watched(self):
        (self.project / "edit.h").write_text("nonsense")
        for path, cause in {
            self.project: "did not build",
            self.project / "edit.h": "a Faust file (.dsp)",
            self.temporary: "no Makefile",
            "gone": "No such file",
        }.items():
            result = tacet("play", "--watch", path)
            self.assertEqual(result.returncode, 1)
            self.assertIn(cause, result.stderr)
        self.assertEqual(os.listdir(self.temporary), [])


class Instrument(WatchCase):
    def setUp(self):
        super().setUp()
        self.make_project(BUILD / "test-lv2/tacet-new-instrument.lv2")

    def test_a_held_note_rings_on_in_the_old_version(self):
        midi = write_midi(self.folder / "a.mid", note(69, 0, 600))
        self.start("--watch", self.project, "--midi", midi, "--tail", 0)
        self.save()
        self.assertLess(abs(cents(pitch(self.record("tacet:out_1"), 440), 440)), 1)
        self.assertEqual(len(os.listdir(self.temporary)), 2)

    def test_new_notes_go_to_the_new_version_with_the_controllers(self):
        bend_range = control(101, 0, 0) + control(100, 0, 0) + control(6, 12, 0)
        midi = write_midi(self.folder / "a.mid", bend_range + bend(1, 0), end=600)
        self.start("--watch", self.project, "--midi", midi)
        self.save()
        self.wait_until_rung_out()
        self.spawn("jack_midiseq", "keys", 9600, 0, 69, 9500)
        connect("keys:out", "tacet:midi_in")
        self.assertLess(abs(cents(pitch(self.record("tacet:out_1")), 880)), 20)

    def usage(self):
        self.wait_until_rung_out()
        process = Path("/proc", str(self.player.pid))
        status = (process / "status").read_text()
        libraries = set(re.findall(r"\S+\.so\b.*", (process / "maps").read_text()))
        counts = [len(os.listdir(process / part)) for part in ("task", "fd")]
        return counts + [len(libraries)], int(re.search(r"RssAnon:\s*(\d+)", status)[1])

    def test_a_hundred_swaps_leave_nothing_behind(self):
        self.start("--watch", self.project)
        for _ in range(5):
            self.save()
        counts, kilobytes = self.usage()
        for _ in range(100):
            self.save()
        wait_until(lambda: self.usage()[0] == counts, "threads, files and libraries")
        self.assertLess(self.usage()[1], kilobytes + 2048)
