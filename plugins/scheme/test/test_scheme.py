"""The sound of `scheme`, and what a mistake in Scheme does to a host."""

import subprocess

import numpy as np
from tacet_midi import bend, control, note
from tacet_sound import (
    cents,
    click_level,
    decibels,
    inharmonic_level,
    key_frequency,
    peak,
    pitch,
    rms,
)
from tacet_test import BUILD, RenderCase

PROBE = str(BUILD / "test-lv2/tacet-scheme-probe.lv2")


class Sound(RenderCase):
    def test_it_is_in_tune(self):
        for key, rate in ((33, 48000), (69, 44100), (93, 96000)):
            r = self.render("scheme", midi=note(key, 0, 1), length=1, rate=rate)
            found = pitch(r.mono(0.1, 0.9), near=key_frequency(key), rate=rate)
            self.assertLess(abs(cents(found, key_frequency(key))), 1)

    def test_it_bends(self):
        r = self.render("scheme", midi=note(69, 0, 1) + bend(-1, 0.1), length=1)
        found = pitch(r.mono(0.3, 0.9), near=key_frequency(67))
        self.assertLess(abs(cents(found, key_frequency(67))), 1)

    def test_it_follows_the_tuning_unless_told_not_to(self):
        scale = self.folder / "fifths.scl"
        scale.write_text("Every key a fifth higher\n1\n3/2\n")
        for follow, ratio in ((1, 1.5), (0, 2 ** (1 / 12))):
            r = self.render(
                "tuning",
                "scheme",
                midi=note(60, 0, 0.5) + note(61, 0.6, 0.5),
                set={"scale": scale, "follow_tuning": follow, "release": 0.01},
                length=1.1,
            )
            low = pitch(r.mono(0.1, 0.5), near=key_frequency(60))
            high = pitch(r.mono(0.7, 1.1), near=low * ratio)
            self.assertLess(abs(cents(high, low * ratio)), 1)

    def test_decay_and_release_take_their_times(self):
        settings = {"partials": 1, "decay": 2, "release": 0.5}
        r = self.render("scheme", midi=note(69, 0, 1), set=settings, length=2)
        first, held, released = (
            decibels(rms(r.mono(start, start + 0.025))) for start in (0.2, 0.7, 1.2)
        )
        self.assertAlmostEqual(first - held, 15, delta=0.3)
        self.assertAlmostEqual(held - released, 15 + 25.5, delta=0.3)
        self.assertEqual(peak(r.mono(1.6, 2)), 0)

    def test_high_partials_do_not_alias(self):
        settings = {"partials": 16, "brightness": 1, "decay": 60}
        r = self.render("scheme", midi=note(96, 0, 1), set=settings, length=1)
        self.assertLess(inharmonic_level(r.mono(0.2, 0.9), key_frequency(96)), -70)

    def test_the_ceiling_sheds_voices_without_clicks(self):
        midi = control(64, 127, 0)
        for i in range(12):
            midi += note(48 + i, i * 0.02, 0.01)
        settings = {"partials": 1, "attack": 0.02, "decay": 60}
        few, all_of_them = (
            self.render("scheme", midi=midi, set=settings | {"max_voices": n}, length=1)
            for n in (2, 12)
        )
        self.assertLess(rms(few.mono(0.4, 1)), 0.5 * rms(all_of_them.mono(0.4, 1)))
        self.assertLess(click_level(few.mono(0, 0.9)), -70)

    def test_every_preset_sounds_and_voices_are_collected(self):
        midi = [e for i in range(600) for e in note(36 + i * 7 % 48, i * 0.002, 0.002)]
        sounds = set()
        for preset in ("Keys", "Marimba", "Bell", "Organ"):
            r = self.render("scheme", midi=midi, preset=preset, length=1.2)
            self.assertGreater(r.summary["peak"], 0.01)
            self.assertEqual(r.summary["failed_allocations"], 0)
            sounds.add(r.samples.tobytes())
        self.assertGreater(r.summary["collections"], 0)
        self.assertEqual(len(sounds), 4)

    def test_a_flood_of_notes_fits(self):
        midi = [e for i in range(2000) for e in note(i % 128, 0, 0.05, channel=i % 16)]
        settings = {"partials": 16, "max_voices": 128}
        r = self.render("scheme", midi=midi, set=settings, length=0.1)
        self.assertEqual(r.summary["failed_allocations"], 0)


class Isolation(RenderCase):
    def counts(self, result, *times):
        """How many notes the probe says it has seen, in units of its first level."""
        levels = np.array([result.mono(t, t + 0.01).mean() for t in times])
        return list(np.round(levels / self.unit, 2))

    def setUp(self):
        super().setUp()
        r = self.render(PROBE, midi=note(60, 0, 0.1), length=0.1)
        self.unit = r.mono(0.05, 0.06).mean()
        self.assertGreater(self.unit, 0.001)

    def test_instances_have_their_own_globals(self):
        midi = note(60, 0, 0.05) + note(60, 0.1, 0.05) + note(60, 0.2, 0.05)
        r = self.render(PROBE, PROBE, PROBE, midi=midi, length=0.3)
        self.assertEqual(self.counts(r, 0.02, 0.12, 0.22), [3, 6, 9])

    def test_the_program_has_no_variable_outside_the_instance(self):
        (program,) = BUILD.glob("plugins/scheme/scheme-probe.c.*.o")
        table = subprocess.check_output(["objdump", "-t", program], text=True)
        self.assertIn("scheme_main", table)
        self.assertNotRegex(table, r" O (\.bss|\*COM\*|\.data(?!\.rel\.ro))")

    def test_a_full_heap_stops_the_notes_and_the_next_one_plays(self):
        midi = note(60, 0, 0.3) + note(7, 0.1, 0.05) + note(62, 0.2, 0.1)
        r = self.render(PROBE, midi=midi, length=0.3)
        self.assertEqual(self.counts(r, 0.05, 0.15, 0.25), [1, 0, 1])
        self.assertGreater(r.summary["failed_allocations"], 0)
        self.assertEqual(r.log.count("Out of memory"), 1)

    def test_a_mistake_is_logged_and_the_host_lives(self):
        mistakes = {
            1: "Argument to STRUCTURE-REF",
            2: "Division by zero",
            3: "Division by zero",
            4: "probe.sc:17: ",
            5: "Recursion too deep",
            6: "Took too long",
            8: "Negative length",
            9: "Negative length",
            10: "On purpose",
            11: "not a number",
            12: "from 0 to 127",
        }
        for key, message in mistakes.items():
            with self.subTest(key):
                log = self.render_error(PROBE, midi=note(key, 0, 0.1), length=0.1)
                self.assertIn(message, log)

    def test_overflowing_division_does_not_trap(self):
        r = self.render(PROBE, midi=note(14, 0, 0.1), length=0.1)
        self.assertEqual(self.counts(r, 0.05), [1])

    def test_display_goes_to_the_log(self):
        r = self.render(PROBE, midi=note(13, 0, 0.0001), length=0.1)
        self.assertIn("(hello WORLD)", r.log)
