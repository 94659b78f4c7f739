"""`tacet new` and its templates. `./waf shipcheck` builds what it writes."""

import os
import resource
import signal

from tacet_midi import note
from tacet_sound import cents, click_level, peak, pitch, sine
from tacet_test import BUILD, RenderCase, tacet


class NewTest(RenderCase):
    def new(self, *arguments, **options):
        return tacet("new", *arguments, cwd=self.folder, **options)

    def test_the_name_is_put_everywhere(self):
        for name, options in [("Fizz_2-b", []), ("x" * 64, ["--effect"])]:
            self.assertEqual(self.new(name, *options).returncode, 0)
            project = self.folder / name
            turtle = (project / f"{name}.lv2/plugin.ttl").read_text()
            self.assertIn(f"<urn:example:{name}>", turtle)
            self.assertEqual("InstrumentPlugin" in turtle, not options)
            self.assertIn(f'"urn:example:{name}"', (project / f"{name}.c").read_text())
            for path in filter(os.path.isfile, project.rglob("*")):
                self.assertNotRegex(path.read_text(), "@[A-Z]+@|new-(instr|effect)")

    def test_a_project_in_cxx(self):
        self.assertIn("fizz/fizz.cpp", self.new("--cxx", "fizz").stdout)
        source = (self.folder / "fizz/fizz.cpp").read_text()
        self.assertIn('"urn:example:fizz"', source)
        self.assertNotIn("new-cxx", source)

    def test_invalid_names_are_refused(self):
        for name in ["", "9", "-a", "a b", "a/b", "../a", 'a"', "a$", "é", "x" * 65]:
            result = self.new("--", name)
            self.assertEqual(result.returncode, 1, name)
            self.assertIn(f"'{name}' is not a valid name", result.stderr)
        self.assertEqual(os.listdir(self.folder), [])

    def test_what_exists_is_left_alone(self):
        (self.folder / "empty").mkdir()
        (self.folder / "file").write_text("mine")
        (self.folder / "link").symlink_to("nowhere")
        for name in ("empty", "file", "link"):
            result = self.new(name)
            self.assertEqual(result.returncode, 1)
            self.assertIn(f"'{name}' exists", result.stderr)
        self.assertEqual(len(list(self.folder.rglob("*"))), 3)
        self.assertEqual((self.folder / "file").read_text(), "mine")

    def test_a_failed_write_leaves_nothing(self):
        def limit_file_size():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

        result = self.new("fizz", preexec_fn=limit_file_size)
        self.assertEqual(result.returncode, 1)
        self.assertIn("cannot write 'fizz/fizz.c'", result.stderr)
        self.assertEqual(os.listdir(self.folder), [])

    def test_usage(self):
        for arguments in [(), ("a", "b"), ("--x", "a"), ("--cxx", "--effect", "a")]:
            self.assertEqual(self.new(*arguments).returncode, 2)
        self.assertIn("--effect", self.new("--help").stdout)
        self.assertEqual(os.listdir(self.folder), [])


class TemplateTest(RenderCase):
    def test_the_instrument_is_in_tune_and_ends(self):
        bundle = BUILD / "test-lv2/tacet-new-instrument.lv2"
        render = self.render(bundle, midi=note(69, 0, 0.5), length=1)
        self.assertLess(abs(cents(pitch(render.mono(0.1, 0.5), 440), 440)), 1)
        self.assertEqual(peak(render.mono(0.8)), 0)

    def test_the_effect_echoes_on_time(self):
        bundle = BUILD / "test-lv2/tacet-new-effect.lv2"
        settings = {"time": 0.1, "mix": 1}
        render = self.render(bundle, audio=sine(440, 0.02), set=settings, length=0.3)
        self.assertEqual(peak(render.mono(0, 0.1)), 0)
        self.assertAlmostEqual(peak(render.mono(0.1, 0.12)), 0.5, delta=0.01)
        self.assertAlmostEqual(peak(render.mono(0.2, 0.22)), 0.2, delta=0.01)

    def test_the_effect_changes_its_time_without_a_click(self):
        bundle = BUILD / "test-lv2/tacet-new-effect.lv2"
        render = self.render(
            bundle, audio=sine(333, 1), at=[(0.45, "time", 0.111)], length=0.9
        )
        self.assertLess(click_level(render.mono(0.1)), -60)
