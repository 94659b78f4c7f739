import re
from pathlib import Path

from tacet_midi import bend, note
from tacet_sound import cents, click_level, peak, pitch
from tacet_test import BUILD, RenderCase

HERE = Path(__file__).resolve().parent


def bundle(step):
    return str(Path(BUILD) / "test-lv2" / f"tacet-{step}.lv2")


class Tutorial(RenderCase):
    def test_the_page_quotes_the_compiled_code(self):
        page = (HERE.parents[2] / "docs" / "tutorial.md").read_text()
        sections = page.split("\n## ")[1:4]
        for section, step in zip(sections, ("beep", "bell", "chimes"), strict=True):
            quotes = re.findall(r"```c\n(.*?)```", section, re.DOTALL)
            self.assertTrue(quotes)
            for quote in quotes:
                self.assertIn(quote, (HERE / f"{step}.c").read_text())

    def test_beep_follows_the_bend(self):
        result = self.render(bundle("beep"), midi=note(69, 0, 1) + bend(-1, 0.5))
        self.assertLess(abs(cents(pitch(result.mono(0.1, 0.5), near=440), 440)), 1)
        self.assertLess(abs(cents(pitch(result.mono(0.6, 1), near=392), 392)), 1)
        self.assertLess(click_level(result.mono(0, 1.05)), -70)

    def test_a_preset_shortens_the_bell(self):
        midi = note(69, 0, 1)
        usual = self.render(bundle("bell"), midi=midi, length=1.5)
        wood = self.render(bundle("bell"), midi=midi, length=1.5, preset="Wood")
        self.assertGreater(peak(usual.mono(0.3, 1)), 0.01)
        self.assertEqual(peak(usual.mono(1.31, 1.5)), 0)
        self.assertGreater(peak(wood.mono(0, 0.2)), 0.01)
        self.assertEqual(peak(wood.mono(0.21, 1.5)), 0)

    def test_chimes_climb_and_echo_at_any_block_size(self):
        first, second = (
            self.render(bundle("chimes"), midi=note(69, 0, 0.3), length=1.2, block=size)
            for size in (64, 1001)
        )
        self.assertLess(abs(cents(pitch(first.mono(0.25, 0.31), near=1320), 1320)), 5)
        self.assertGreater(peak(first.mono(0.8, 1.2)), 0.001)
        self.assertLess(peak(first.samples - second.samples), 1e-6)
