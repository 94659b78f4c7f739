from tacet_test import BUILD, RenderCase, tacet

ARPEGGIATOR = BUILD / "test-lv2/tacet-arpeggiator.lv2"


class Arpeggiator(RenderCase):
    def test_it_passes_the_checks(self):
        result = tacet("check", ARPEGGIATOR)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
