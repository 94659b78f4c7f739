from tacet_sound import peak, sine
from tacet_test import BUILD, RenderCase, tacet

FOLLOWER = BUILD / "test-lv2/tacet-follower.lv2"


class Follower(RenderCase):
    def test_its_cv_input_sets_the_depth(self):
        at = [(0.1, "depth", 0.5)]
        render = self.render(FOLLOWER, audio=sine(1000, 0.2), at=at)
        self.assertAlmostEqual(peak(render.mono(0, 0.09)), 0.5, delta=0.001)
        self.assertAlmostEqual(peak(render.mono(0.11, 0.2)), 0.25, delta=0.001)

    def test_it_passes_the_checks(self):
        result = tacet("check", FOLLOWER)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
