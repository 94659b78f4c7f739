"""Presets and saved state."""

import os
import resource
from unittest import mock

from numpy.testing import assert_array_equal
from probe_case import ProbeCase
from tacet_sound import peak, sine, write_wav


class State(ProbeCase):
    def level(self, *arguments, **options):
        """Return the probe's constant output."""
        sound = self.render(*arguments, length=0.01, **options).mono()
        assert_array_equal(sound, sound[0])
        return sound[0]

    def test_presets(self):
        for name in ("Raised 0.5", "raised 0.5", "probe.Raised 0.5", "1.Raised 0.5"):
            self.assertEqual(self.level("probe", preset=name), 0.5)
        self.assertEqual(self.level("probe", preset="Raised 0.5", set={"offset": 1}), 1)
        self.assertIn("it has 'Raised 0.5'", self.render_error("probe", preset="Low"))
        message = self.render_error("probe", "probe", preset="Raised 0.5")
        self.assertIn("several plugins", message)

    def test_state_survives_a_move_and_the_loss_of_its_files(self):
        project = self.folder / "my project #1 100%é"
        project.mkdir()
        number = self.folder / "a number%20#.txt"
        number.write_text("0.25")
        values = {"1.file": number, "2.offset": 0.5}
        self.level("probe", "probe", set=values, save_state=project / "state")
        number.unlink()
        project.rename(self.folder / "moved %41#é")
        state = "moved %41#é/state/"
        self.assertEqual(self.level("probe", load_state=state), 0.25)
        self.assertEqual(self.level("probe", "probe", load_state=state), 0.75)

    def test_state_can_be_saved_over_itself(self):
        (self.folder / "a.txt").write_text("0.25")
        self.level("probe", set={"file": "a.txt"}, save_state="state")
        (self.folder / "a.txt").unlink()
        self.level("probe", set={"offset": 0.5}, load_state="state", save_state="state")
        self.assertEqual(self.level("probe", load_state="state"), 0.75)
        self.assertEqual(len(list((self.folder / "state").iterdir())), 1)

    def test_every_legal_name_survives(self):
        every_byte = bytes(b for b in range(1, 256) if b != ord("/"))
        names = ["take 12:30", "a:b", "file:x", "a\nb", "%41%", "state.ttl", " ", "2"]
        for name in (*names, "manifest.ttl", "x" * 255, os.fsdecode(every_byte)):
            with self.subTest(name=name):
                state = self.folder / "states" / name
                state.mkdir(parents=True)
                (self.folder / name).write_text("0.25")
                self.level("probe", set={"file": name}, save_state=state)
                (self.folder / name).unlink()
                self.level("probe", load_state=state, save_state=state)
                self.assertEqual(self.level("probe", load_state=state), 0.25)
                files = [path for path in state.rglob("*") if path.is_file()]
                copies = [path.name for path in files if path.read_text() == "0.25"]
                self.assertEqual(copies, [name])

    def test_a_sampler_s_file_with_a_colon(self):
        write_wav(self.folder / "take 12:30.wav", sine(440, 0.1))
        play = {"note": "C4:0.1", "save_state": "state"}
        first = self.render("sampler", set={"sample": "take 12:30.wav"}, **play)
        self.assertGreater(peak(first.samples), 0.1)
        (self.folder / "take 12:30.wav").unlink()
        for _ in range(2):
            again = self.render("sampler", load_state="state", **play)
            assert_array_equal(again.samples, first.samples)

    def save_and_edit(self, old, new):
        """Save a state with the file a.txt, and return its edited Turtle."""
        (self.folder / "a.txt").write_text("0.25")
        self.level("probe", set={"file": "a.txt"}, save_state="state")
        path = self.folder / "state/probe.preset.lv2/state.ttl"
        self.assertIn(old, path.read_text())
        path.write_text(path.read_text().replace(old, new))
        return path

    def test_names_as_the_first_release_spelled_them(self):
        for name, uri in {
            "take 12:30.txt": "take%2012:30.txt",
            "a:b.txt": "a:b.txt",
            "file:x": "file:x",
            "100%41": "100%%41",
            "two\nlines.txt": "two%A",
        }.items():
            with self.subTest(name=name):
                bundle = self.save_and_edit("<a.txt>", f"<{uri}>").parent
                (bundle / "a.txt").rename(bundle / name)
                level = self.level("probe", load_state="state", save_state="state")
                self.assertEqual((level, (bundle / name).read_text()), (0.25, "0.25"))

    def test_a_state_that_does_not_load_whole_is_kept(self):
        for old, new, cause in (
            ("<a.txt>", "<gone.txt>", "gone.txt': No such file"),
            ("<a.txt>", "3", "a value is of the wrong type"),
            ("<a.txt>", "<a.txt> ; <urn:newer> 1", "only 1 of its 2 stored values"),
            ('"offset"', '"newer"', "no control 'newer'"),
            ("pset:value 0.0", 'pset:value "loud"', "is not a number"),
        ):
            with self.subTest(new=new):
                path = self.save_and_edit(old, new)
                text = path.read_text()
                both = {"load_state": "state", "save_state": "state"}
                self.assertIn(cause, self.render_error("probe", **both))
                self.assertEqual(path.read_text(), text)
                self.assertTrue(path.with_name("a.txt").exists())

    def test_a_setting_wins_over_the_state(self):
        (self.folder / "a.txt").write_text("0.25")
        (self.folder / "b.txt").write_text("0.5")
        self.level("probe", set={"file": "a.txt"}, save_state="state")
        level = self.level("probe", load_state="state", set={"file": "b.txt"})
        self.assertEqual(level, 0.5)

    def test_a_failed_save_keeps_the_old_state(self):
        self.level("probe", set={"offset": 0.5}, save_state="state")
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (600, limits[1]))
        try:
            message = self.render_error("probe", length=0, save_state="state")
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        self.assertIn("cannot save the state", message)
        self.assertEqual(self.level("probe", load_state="state"), 0.5)

    def test_a_tilde_is_the_home_in_a_setting_alone(self):
        (self.folder / "a.txt").write_text("0.25")
        with mock.patch.dict(os.environ, HOME=str(self.folder)):
            self.assertEqual(self.level("probe", set={"file": "~/a.txt"}), 0.25)
            # Refused before the performance, whose state would otherwise be lost.
            message = self.render_error("probe", save_state="~/state")
        self.assertIn("cannot save the state to '~/state'", message)

    def test_another_folder_is_not_replaced(self):
        keep = self.folder / "state" / "probe.preset.lv2" / "keep"
        keep.mkdir(parents=True)
        message = self.render_error("probe", save_state="state")
        self.assertIn("will not replace", message)
        self.assertTrue(keep.exists())

    def test_bad_state_is_refused(self):
        self.assertIn("'state'", self.render_error("probe", load_state="state"))
        self.level("probe", save_state="state")
        self.assertIn("no state", self.render_error("rigid", load_state="state"))
        path = self.folder / "state" / "probe.preset.lv2" / "state.ttl"
        text = path.read_text()
        other = text.replace("test:probe", "test:rigid")
        for damaged in ("", "<a> <b> <c> .", text[:-40], text[:-4], other):
            path.write_text(damaged)
            self.assertIn("state.ttl", self.render_error("probe", load_state="state"))
