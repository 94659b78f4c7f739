"""All the plugins in one Ardour project: recorded, saved, moved and reopened."""

import json
import os
import re
import shutil
import tempfile
import unittest
from pathlib import Path

from repertoire import (
    BUILD,
    FILES,
    INSTRUMENTS,
    KEY,
    PLUGINS,
    Sound,
    pitches,
    preset,
    run,
    uri,
)

HERE = Path(__file__).parent
INPUT_HZ = 400
LOOP_HZ = 700


def call(function, *arguments):
    literals = (json.dumps(a, ensure_ascii=False, default=str) for a in arguments)
    return f"{function}({', '.join(literals)})"


def prepare_home(home):
    """Give Ardour our source of sound, and presets that load copies of our files."""
    scripts = home / ".config/ardour7/scripts"
    scripts.mkdir(parents=True)
    shutil.copy(HERE / "source.lua", scripts)

    for name, (parameter, file) in FILES.items():
        copy = Path(shutil.copy(file, home / f"my {file.name}"))
        folder = home / f"lv2/{name}.lv2"
        folder.mkdir(parents=True)
        text = preset(f"urn:test:{name}", name, parameter, copy)
        (folder / "manifest.ttl").write_text(text)


def ardour(home, steps):
    script = home / "script.lua"
    lines = [call("dofile", HERE / "project.lua"), *steps, "close_session()"]
    script.write_text("\n".join([*lines, 'print("finished")']))
    result = run(
        "ardour7-lua",
        script,
        HOME=str(home),
        XDG_CONFIG_HOME=str(home / ".config"),
        XDG_CACHE_HOME=str(home / ".cache"),
        # It complains of other plugins that the machine may have.
        LV2_PATH=os.pathsep.join([str(home / "lv2"), str(BUILD / "lv2")]),
    )
    if result.returncode or "finished" not in result.stdout:
        raise AssertionError(f"Ardour ended with {result.returncode}:\n{result.stdout}")
    return result.stdout


def record_all():
    """Record every plugin: the looper with no input, so that only its loop is heard."""
    for name in PLUGINS:
        key = KEY if name in INSTRUMENTS else 0
        hertz = 0 if name in [*INSTRUMENTS, "looper"] else INPUT_HZ
        yield call("play", name, key, hertz)
        yield call("arm", name)
    yield call("record", 1.5)
    yield from (call("play", name, 0, 0) for name in PLUGINS)


def recordings(project, take):
    sounds = {}
    for name in PLUGINS:
        (file,) = project.glob(f"interchange/*/audiofiles/Take{take}_{name} tape*.wav")
        sounds[name] = Sound(file)
    return sounds


def make_project(home):
    yield call("create", home / "project")
    for name in PLUGINS:
        yield call("add", name, uri(name))
        yield call("add_tape", name)
        yield call("nudge", name)
    for name in FILES:
        yield call("load_preset", name, "File")
    yield call("play", "looper", 0, LOOP_HZ)
    yield call("set", "looper", "Record", 1)
    yield call("wait", 0.5)
    yield call("set", "looper", "Record", 0)
    yield from record_all()
    yield from (call("print_controls", name) for name in PLUGINS)
    yield call("save")


def reopen_project(home):
    yield call("reopen", home / "moved")
    yield from (call("print_controls", name) for name in PLUGINS)
    yield from record_all()
    yield call("save")


class Project(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(dir=BUILD)
        cls.addClassCleanup(folder.cleanup)
        home = Path(folder.name)
        prepare_home(home)
        cls.first_log = ardour(home, make_project(home))
        cls.first_sounds = recordings(home / "project", 1)

        # As when a project is archived for another machine: links become copies.
        shutil.copytree(home / "project", home / "moved", symlinks=False)
        shutil.rmtree(home / "project")
        for file in home.glob("my *"):
            file.unlink()
        cls.second_log = ardour(home, reopen_project(home))
        cls.second_sounds = recordings(home / "moved", 2)
        cls.moved = home / "moved"

    def assert_all_sound_right(self, sounds):
        for name in PLUGINS:
            with self.subTest(name):
                hertz = LOOP_HZ if name == "looper" else INPUT_HZ
                partials = pitches(name, tuned=True) if name in INSTRUMENTS else [hertz]
                self.assertEqual(sounds[name].fault(partials), "")

    def test_each_plugin_sounds_in_the_projects_tuning(self):
        self.assert_all_sound_right(self.first_sounds)

    def test_sample_tuning_and_loop_come_back(self):
        self.assert_all_sound_right(self.second_sounds)

    def test_the_loop_is_a_sound_file(self):
        self.assertTrue(list(self.moved.rglob("loop-*.wav")))
        sizes = [path.stat().st_size for path in self.moved.rglob("state.ttl")]
        self.assertLess(max(sizes), 10000)

    def test_controls_come_back(self):
        before, after = (
            re.findall(r"^control (.*)", log, re.MULTILINE)
            for log in (self.first_log, self.second_log)
        )
        self.assertGreater(len(before), 5 * len(PLUGINS))
        self.assertEqual(after, before)

    def test_ardour_has_no_complaint_about_them(self):
        for line in (self.first_log + self.second_log).splitlines():
            if re.search(r"error|warning", line, re.IGNORECASE):
                self.assertNotRegex(line.replace(str(BUILD), ""), r"(?i)tacet|lv2|lilv")
