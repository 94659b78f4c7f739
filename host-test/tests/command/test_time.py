"""The tempo and the position in a render, and the MIDI that it writes."""

import subprocess

from probe_case import ProbeCase
from tacet_midi import control, metre, note, tempo, write_midi
from tacet_test import tacet

# write_midi() counts 120 BPM, so half a "second" is a quarter note.
WALTZ = metre(3, 4, 0) + tempo(60, 0) + tempo(240, 2) + metre(6, 8, 3) + note(60, 4, 1)


class Position(ProbeCase):
    def told(self, **options):
        render = self.render("gauge", **options)
        return [line for line in render.log.splitlines() if line.startswith("at ")]

    def test_a_tempo_map_arrives_on_its_frames(self):
        expected = [
            "at 0: frame 0 speed 1 bar 0 beat 0.000 of 3/4 tempo 60",
            "at 192000: frame 192000 speed 1 bar 1 beat 1.000 of 3/4 tempo 240",
            "at 216000: frame 216000 speed 1 bar 2 beat 0.000 of 6/8 tempo 480",
        ]
        for block in (77, 8192):
            self.assertEqual(self.told(midi=WALTZ, block=block, tail=0), expected)

    def test_a_new_metre_starts_a_bar(self):
        told = self.told(midi=metre(7, 8, 0.5) + note(60, 0, 1), tail=0)
        self.assertIn("speed 1 bar 0 beat 0.000 of 4/4 tempo 120", told[0])
        self.assertIn("frame 24000 speed 1 bar 1 beat 0.000 of 7/8", told[1])

    def test_a_given_tempo_stands_throughout(self):
        first = "at 0: frame 0 speed 1 bar 0 beat 0.000 of"
        self.assertEqual(self.told(tempo=97.5, length=1), [f"{first} 4/4 tempo 97.5"])
        told = self.told(tempo="90bpm", midi=WALTZ, tail=0)
        self.assertEqual(told, [f"{first} 3/4 tempo 90"])
        self.assertIn("1 to 1000", self.render_error("gauge", tempo=0))

    def test_with_neither_nothing_is_told(self):
        self.assertEqual(self.told(length=0.1), [])


class MidiOutput(ProbeCase):
    def written(self, *arguments):
        """Return the rows of the file, in quarter notes, as another reader sees it."""
        result = tacet("render", *arguments, "-o", "out.mid", cwd=self.folder)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.log = result.stderr
        text = subprocess.check_output(["midicsv", self.folder / "out.mid"], text=True)
        head, _, *rows, _ = (line.split(", ") for line in text.splitlines())
        return [(int(row[1]) / int(head[5]), " ".join(row[2:])) for row in rows]

    def test_what_the_chain_sends_keeps_its_beats(self):
        midi = WALTZ + [(1, b"\xf0\x7d\x01\xf7")] + control(1, 5, 2.5, channel=3)
        rows = self.written("probe", "--midi", write_midi(self.folder / "a.mid", midi))
        expected = [
            (0, "Time_signature 3 2 24 8"),
            (0, "Tempo 1000000"),
            (2, "System_exclusive 3 125 1 247"),
            (4, "Tempo 250000"),
            (5, "Control_c 3 1 5"),
            (6, "Time_signature 6 3 24 8"),
            (6, "Tempo 250000"),
            (8, "Note_on_c 0 72 100"),
            (10, "Note_off_c 0 72 64"),
            (10, "End_track"),
        ]
        self.assertEqual((rows, self.log), (expected, ""))

    def test_a_note_that_is_cut_off_is_released(self):
        rows = self.written("probe", "--note", "C4:9", "--length", 1, "--tempo", 60)
        self.assertEqual(rows[-2:], [(1, "Note_off_c 0 72 0"), (1, "End_track")])

    def test_a_note_on_of_velocity_0_arrives_as_a_note_off(self):
        midi = write_midi(self.folder / "a.mid", [(0, b"\x92<d"), (1, b"\x92<\0")])
        self.assertIn((2, "Note_off_c 2 72 64"), self.written("probe", "--midi", midi))

    def test_a_chain_that_sends_none(self):
        self.assertIn((0, "Note_on_c 0 60 100"), self.written("DX10", "--note", "C4"))
        self.assertIn("no plugin in the chain sends MIDI", self.log)
