import numpy as np
from tacet_sound import decibels, peak, sine, write_wav
from tacet_test import BUILD, RenderCase, tacet

LIMITER = BUILD / "test-lv2/tacet-limiter.lv2"


def bursts():
    """Noise whose level leaps about, up to full scale."""
    random = np.random.default_rng(1)
    return random.uniform(-1, 1, 24000) * np.repeat(random.random(240) ** 4, 100)


class Limiter(RenderCase):
    def test_no_peak_passes_the_ceiling(self):
        for look_ahead in (1, 20):
            settings = {"ceiling": -20, "look_ahead": look_ahead, "release": 1}
            render = self.render(LIMITER, audio=bursts(), set=settings)
            self.assertAlmostEqual(decibels(peak(render.samples)), -20, delta=0.001)

    def test_it_is_in_time_whether_on_or_bypassed(self):
        quiet = 0.5 * bursts()
        at = [(0.1, "enabled", 0), (0.3, "enabled", 1)]
        render = self.render(LIMITER, audio=quiet, at=at, length=0.5)
        self.assertLess(peak(render.mono() - quiet), 1e-6)

    def test_the_ceiling_changes_on_its_frame_and_leaves_no_gap(self):
        first, second = (
            self.render(
                LIMITER, audio=sine(1000, 0.3), at=[(0.1003, "ceiling", -12)], block=n
            )
            for n in (64, 1001)
        )
        self.assertLess(peak(first.samples - second.samples), 1e-6)
        self.assertAlmostEqual(peak(first.mono(0.05, 0.09)), 0.5, delta=0.001)
        self.assertGreater(peak(first.mono(0.097, 0.099)), 0.25)
        self.assertAlmostEqual(decibels(peak(first.mono(0.101, 0.2))), -12, delta=0.01)

    def test_the_ceiling_is_saved(self):
        state = self.folder / "state"
        self.render(LIMITER, set={"ceiling": -18}, length=0.01, save_state=state)
        render = self.render(LIMITER, audio=sine(1000, 0.1), load_state=state)
        self.assertAlmostEqual(decibels(peak(render.samples)), -18, delta=0.01)

    def test_the_side_chain_ducks_the_sound_ahead_of_time(self):
        key = write_wav(self.folder / "key.wav", np.repeat([0, 0.1], 4800))
        audio = np.full(9600, 0.5)
        render = self.render(LIMITER, audio=audio, side_chain=key, preset="Ducker")
        self.assertAlmostEqual(peak(render.mono(0.09, 0.095)), 0.5, delta=0.001)
        self.assertAlmostEqual(decibels(peak(render.mono(0.1, 0.19))), -16, delta=0.1)

    def test_the_collectors_meters_are_hidden(self):
        ports = (LIMITER / "plugin.ttl").read_text().split("] , [")
        hidden = "".join(port for port in ports if "notOnGUI" in port)
        self.assertIn('"failed_allocations"', hidden)
        self.assertNotIn('"reduction"', hidden)

    def test_it_passes_the_checks(self):
        result = tacet("check", LIMITER)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
