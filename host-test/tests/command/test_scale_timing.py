"""A scale takes effect at its frame, wherever the tuning plugin sits."""

from numpy.testing import assert_allclose
from tacet_midi import note
from tacet_sound import peak
from tacet_test import RenderCase


class ScaleTiming(RenderCase):
    def setUp(self):
        super().setUp()
        (self.folder / "fifths.scl").write_text("Fifths\n1\n3/2\n")

    def play(self, *chain, start=0, **options):
        midi = note(62, start, 0.1)
        return self.render(*chain, midi=midi, length=0.2, **options).samples

    def test_from_the_first_frame(self):
        scale = {"scale": "fifths.scl"}
        first = self.play("tuning", "poly", set=scale, block=1, save_state="state")
        self.assertGreater(peak(first - self.play("poly")), 0.01)
        for options in ({"set": scale}, {"load_state": "state"}):
            last = self.play("poly", "tuning", block=8192, **options)
            assert_allclose(last, first, atol=1e-5)

    def test_from_a_later_frame(self):
        always = self.play("tuning", "poly", start=0.1, set={"scale": "fifths.scl"})
        at = [(0.1, "scale", "fifths.scl")]
        later = self.play("poly", "tuning", start=0.1, at=at, block=8192)
        assert_allclose(later, always, atol=1e-5)
