import midi_effect_case
from tacet_midi import bend, control, metre, note, tempo
from tacet_test import BUILD

ARPEGGIATOR = BUILD / "test-lv2/tacet-arpeggiator.lv2"


def chord(start, length):
    """Half a second of write_midi() is a quarter note."""
    return [event for key in (67, 60, 64) for event in note(key, start / 2, length / 2)]


class Arpeggiator(midi_effect_case.MidiEffectCase):
    def steps(self, midi, *arguments):
        sent = self.sent(midi, ARPEGGIATOR, *arguments)
        return [(time, int(text.split()[2])) for time, text in sent if "_on_" in text]

    def test_it_starts_each_bar_anew_through_changes_of_tempo_and_metre(self):
        midi = metre(2, 4, 0) + tempo(77, 0.3) + metre(5, 8, 1) + tempo(190, 1.5)
        keys = [60, 64, 67, 60] + [60, 64, 67] * 3 + [60] + [60, 64]
        times = [0, 0.5, 1, 1.5] + [2 + i / 4 for i in range(12)]
        for block in (37, 4096):
            steps = self.steps(midi + chord(0, 5), "--set", "steps=2", "--block", block)
            self.assertEqual(steps, list(zip(times, keys, strict=True)))

    def test_a_late_chord_joins_the_grid(self):
        steps = self.steps(chord(0.3, 0.6), "--tempo", 133)
        self.assertEqual(steps, [(0.5, 67), (0.75, 60)])

    def test_the_pedal_latches_and_the_rest_passes(self):
        midi = control(64, 127, 0) + note(60, 0, 0.01) + bend(0.5, 0.1)
        expected = [
            (0, "Note_on_c 0 60 100"),
            (0.125, "Note_off_c 0 60 100"),
            (0.2, "Pitch_bend_c 0 12288"),
            (0.25, "Note_on_c 0 60 100"),
            (0.375, "Note_off_c 0 60 100"),
        ]
        self.assertEqual(self.sent(midi + control(64, 0, 0.15), ARPEGGIATOR), expected)

    def test_it_passes_the_checks(self):
        self.assert_passes_the_checks(ARPEGGIATOR)
