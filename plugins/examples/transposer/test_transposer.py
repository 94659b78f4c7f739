import midi_effect_case
from tacet_midi import control, note
from tacet_test import BUILD

TRANSPOSER = BUILD / "test-lv2/tacet-transposer.lv2"


class Transposer(midi_effect_case.MidiEffectCase):
    def test_sysex_release_velocity_and_a_pedalled_note_off_survive(self):
        midi = control(64, 127, 0) + [(0, b"\x90\x3c\x64"), (0.5, b"\x80\x3c\x11")]
        midi += [(1, b"\xf0\x7d\x01\xf7")] + control(64, 0, 1.5)
        expected = [
            (0, "Control_c 0 64 127"),
            (0, "Note_on_c 0 72 100"),
            (1, "Note_off_c 0 72 17"),
            (2, "System_exclusive 3 125 1 247"),
            (3, "Control_c 0 64 0"),
        ]
        self.assertEqual(self.sent(midi, TRANSPOSER), expected)

    def test_a_note_ends_on_the_key_where_it_began(self):
        midi = note(60, 0, 1) + note(2, 1, 0.5) + note(60, 1.5, 0.5)
        sent = self.sent(midi, TRANSPOSER, "--at", "0.5:interval=-5")
        self.assertEqual([int(text.split()[2]) for _, text in sent], [72, 72, 55, 55])

    def test_it_passes_the_checks(self):
        self.assert_passes_the_checks(TRANSPOSER)
