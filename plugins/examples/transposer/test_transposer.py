from tacet_test import BUILD, RenderCase, tacet

TRANSPOSER = BUILD / "test-lv2/tacet-transposer.lv2"


class Transposer(RenderCase):
    def test_it_passes_the_checks(self):
        result = tacet("check", TRANSPOSER)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
