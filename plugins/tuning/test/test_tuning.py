"""The frequencies that instruments play under the tuning plugin."""

import os
import shutil
from pathlib import Path

import numpy as np
from tacet_midi import note
from tacet_sound import cents, click_level, key_frequency, peak, pitch, sine, write_wav
from tacet_test import RenderCase

SEEDS = Path(__file__).parent / "seeds"
JUST = SEEDS / "just.scl"
RATIOS = [1, 9 / 8, 5 / 4, 4 / 3, 3 / 2, 5 / 3, 15 / 8]
MIDDLE_C = key_frequency(60)


class Tuning(RenderCase):
    def assert_keys(self, expected, *plugins, **options):
        """Play each key in turn, and compare with its frequency, or 0 for silence."""
        midi = [e for i, key in enumerate(expected) for e in note(key, i, 0.5)]
        result = self.render(*plugins, midi=midi, length=len(expected), **options)
        for i, (key, hertz) in enumerate(expected.items()):
            sound = result.mono(i + 0.05, i + 0.5)
            if hertz:
                self.assertLess(abs(cents(pitch(sound, near=hertz), hertz)), 1, key)
            else:
                self.assertLess(peak(sound), 1e-5, key)

    def sampler(self, **settings):
        path = write_wav(self.folder / "a.wav", sine(440, 3))
        return {"sample": path, "root": 69, **settings}

    def test_poly_plays_the_scale(self):
        expected = {
            60 + step: MIDDLE_C * RATIOS[step % 7] * 2 ** (step // 7)
            for step in range(-3, 9)
        }
        self.assert_keys(expected, "tuning", "poly", set={"scale": JUST})

    def test_a_sounding_note_is_retuned_without_a_click(self):
        options = {"set": self.sampler(), "at": [(0.5, "scale", JUST)], "length": 1}
        result = self.render("tuning", "sampler", midi=note(62, 0, 1), **options)
        self.assertLess(abs(cents(pitch(result.mono(0.1, 0.5)), key_frequency(62))), 1)
        self.assertLess(abs(cents(pitch(result.mono(0.55)), MIDDLE_C * 5 / 4)), 1)
        self.assertLess(click_level(result.mono(0.1)), -65)

    def test_it_may_come_after_the_instrument(self):
        self.assert_keys({62: MIDDLE_C * 5 / 4}, "poly", "tuning", set={"scale": JUST})

    def test_mapping_with_unmapped_keys(self):
        settings = self.sampler(scale=JUST, mapping=SEEDS / "white.kbm")
        expected = {61: 0, 60: 264, 64: 330, 66: 0, 69: 440, 79: 792}
        self.assert_keys(expected, "tuning", "sampler", set=settings)

    def test_either_parameter_takes_either_kind_of_file(self):
        scale = shutil.copy(JUST, self.folder / "JUST.SCL")
        mapping = SEEDS / "white.kbm"
        for settings, at in [
            ({"scale": mapping, "mapping": scale}, []),
            ({"mapping": mapping}, [(0.01, "mapping", scale)]),
            ({"scale": scale}, [(0.01, "scale", mapping)]),
        ]:
            options = {"set": self.sampler(**settings), "at": at, "save_state": "saved"}
            self.assert_keys({64: 330, 66: 0}, "tuning", "sampler", **options)
            self.assert_keys({64: 330, 66: 0}, "tuning", "sampler", load_state="saved")

    def test_switch_bypass_and_clearing_give_equal_temperament(self):
        for name, value in [("follow_tuning", 0), ("enabled", 0), ("scale", "")]:
            with self.subTest(name):
                expected = {62: MIDDLE_C * 5 / 4, 63: key_frequency(63)}
                self.assert_keys(
                    expected,
                    "tuning",
                    "sampler",
                    set=self.sampler(scale=JUST),
                    at=[(0.7, name, value)],
                )

    def test_audio_passes_unchanged(self):
        audio = np.random.default_rng(1).uniform(-1, 1, (9600, 2)).astype("f4")
        result = self.render("tuning", audio=audio, set={"scale": JUST}, length=0.2)
        np.testing.assert_array_equal(result.samples, audio)

    def test_state_survives_a_move(self):
        scale = self.folder / "utf 16.scl"
        scale.write_text(JUST.read_text(), encoding="utf-16", newline="\r\n")
        settings = self.sampler(scale=scale, mapping=SEEDS / "white.kbm")
        self.render("tuning", "sampler", set=settings, save_state="old", length=0.1)
        shutil.move(self.folder / "old", self.folder / "new plâce")
        scale.unlink()
        settings["sample"].unlink()
        self.assert_keys({64: 330, 66: 0}, "tuning", "sampler", load_state="new plâce")

    def test_errors_name_the_file_and_the_cause(self):
        (self.folder / "comma.scl").write_text("!\nName\n2\n701,955\n2/1\n")
        (self.folder / "huge.scl").write_bytes(b"!\n" * (3 << 20))
        os.mkfifo(self.folder / "pipe.scl")
        for name, cause in [
            ("comma.scl", 'line 4: the pitch "701,955" has a comma'),
            ("huge.scl", "too large"),
            ("pipe.scl", "not a regular file"),
        ]:
            message = self.render_error("tuning", set={"scale": name}, length=0.1)
            self.assertIn(name, message)
            self.assertIn(cause, message)
