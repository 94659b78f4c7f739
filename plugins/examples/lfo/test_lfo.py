import numpy as np
from tacet_sound import peak, write_wav
from tacet_test import BUILD, RenderCase, tacet

LFO = BUILD / "test-lv2/tacet-lfo.lv2"


class Lfo(RenderCase):
    def test_it_follows_each_frame_of_its_frequency(self):
        hertz = np.linspace(0, 100, 9600)
        cv = f"frequency={write_wav(self.folder / 'hertz.wav', hertz)}"
        phase = (np.cumsum(hertz) - hertz) / 48000 % 1
        render = self.render(LFO, cv=cv, length=0.2)
        self.assertLess(peak(render.mono() - (1 - abs(2 * phase - 1))), 1e-5)

    def test_it_passes_the_checks(self):
        result = tacet("check", LFO)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
