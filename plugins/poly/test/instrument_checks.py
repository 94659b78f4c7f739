"""What poly, pluck and swarm all promise, measured from their sound."""

from typing import Any, Iterable

import numpy as np
from tacet_midi import Event, bend, control, note
from tacet_sound import (
    Samples,
    cents,
    click_level,
    decibels,
    key_frequency,
    peak,
    pitch,
    rms,
    spectrum,
)
from tacet_test import Render, RenderCase

CHORD = [event for key in (48, 55, 64, 71) for event in note(key, 0, 0.6)]

# A click is a peak above 8 kHz that comes within 60 dB of a sound with nothing there.
CLICK_DB = -60

GM_SYSTEM_ON = bytes.fromhex("f0 7e 7f 09 01 f7")


def parameter(number: int, value: int, time: float) -> list[Event]:
    """Return the messages that set a registered parameter of the first channel."""
    return control(101, 0, time) + control(100, number, time) + control(6, value, time)


ZONE = parameter(6, 15, 0)


def level_at(signal: Samples, hz: float) -> float:
    """Return the level of a partial in dBFS."""
    frequencies, levels = spectrum(signal)
    return float(np.max(levels[np.abs(frequencies - hz) < 5]))


class InstrumentChecks(RenderCase):
    """Subclass it as instrument_checks.InstrumentChecks, so that it is not run."""

    plugin: str
    presets: list[str]
    plain: dict[str, object]  # Settings for a steady, dull, dry tone with a quick end
    rich: dict[str, object]  # Further settings that give it overtones

    def play(self, midi: Iterable[Event], length: float, **options: Any) -> Render:
        settings = {**self.plain, **options.pop("set", {})}
        return self.render(
            self.plugin, midi=midi, length=length, set=settings, **options
        )

    def assert_pitch(
        self, sound: Render, start: float, hz: float, within: float = 1
    ) -> None:
        measured = pitch(sound.mono(start, start + 0.3), hz, sound.rate)
        self.assertLess(abs(cents(measured, hz)), within, f"{measured} Hz, not {hz}")

    def assert_no_click(self, sound: Render, start: float) -> None:
        first = round(start * sound.rate)
        level = decibels(peak(sound.samples))
        for channel in sound.samples[first:].T:
            self.assertLess(click_level(channel) - level, CLICK_DB)

    def test_is_in_tune_at_every_rate(self) -> None:
        for rate in (8000, 44100, 384000):
            sound = self.play(note(57, 0, 1), 0.4, rate=rate)
            self.assert_pitch(sound, 0.1, 220)

    def test_bends_by_its_channels_range(self) -> None:
        octave = control(101, 0, 0, 15) + control(100, 0, 0, 15) + control(6, 12, 0, 15)
        midi = octave + note(69, 0, 2, channel=15) + note(76, 0, 2)
        sound = self.play(midi + bend(-1, 0.1, 15) + bend(0.5, 0.1), 0.5)
        self.assert_pitch(sound, 0.2, 220)
        self.assert_pitch(sound, 0.2, key_frequency(77), within=2)

    def test_follows_a_new_tuning_within_a_note(self) -> None:
        (self.folder / "wide.scl").write_text("One step\n1\n150.0\n")
        for follow, key in (("on", 54), ("off", 56)):
            sound = self.render(
                "tuning",
                self.plugin,
                midi=note(56, 0, 2),
                set={**self.plain, "follow_tuning": follow},
                at=[(0.4, "scale", "wide.scl")],
                length=0.8,
            )
            self.assert_pitch(sound, 0.1, key_frequency(56))
            self.assert_pitch(sound, 0.5, key_frequency(key))

    def test_velocity_and_channel_volume_set_the_level(self) -> None:
        def level(midi: list[Event]) -> float:
            return decibels(rms(self.play(midi, 0.3).mono(0.1)))

        loud = level(control(7, 127, 0) + note(60, 0, 1, 127))
        self.assertLess(level(control(7, 127, 0) + note(60, 0, 1, 40)), loud - 8)
        half = level(control(7, 64, 0) + note(60, 0, 1, 127))
        self.assertAlmostEqual(half, loud - 12, delta=0.5)

    def test_pedal_holds_notes(self) -> None:
        midi = control(64, 127, 0) + note(60, 0, 0.1) + control(64, 0, 0.4)
        sound = self.play(midi, 0.6)
        self.assertGreater(rms(sound.mono(0.3, 0.4)), 0.005)
        self.assertEqual(peak(sound.mono(0.5)), 0)

    def test_all_notes_off_releases_one_channel(self) -> None:
        other = note(72, 0, 0.4, channel=9)
        sound = self.play(note(60, 0, 9) + other + control(123, 0, 0.2), 0.6)
        self.assertGreater(rms(sound.mono(0.3, 0.4)), 0.005)
        self.assertEqual(peak(sound.mono(0.5)), 0)

    def test_all_sound_off_silences_notes_and_reverb(self) -> None:
        midi = note(60, 0, 9) + control(120, 0, 0.3)
        sound = self.play(midi, 0.6, set={"reverb": 100, "release": 9})
        self.assert_no_click(sound, 0.2)
        self.assertEqual(peak(sound.mono(0.34)), 0)

    def test_reverb_rings_in_stereo(self) -> None:
        sound = self.play(note(60, 0, 0.2), 0.6, set={"reverb": 50})
        left, right = sound.samples[-9600:].T
        self.assertGreater(rms(left - right), 0.01 * peak(sound.samples))

    def test_output_controls_do_not_click(self) -> None:
        moves = [("volume", -20), ("volume", 0), ("reverb", 100), ("reverb_time", 9)]
        moves += [("reverb_damping", 100), ("reverb_time", 1), ("reverb", 0)]
        at = [(0.3 + 0.1 * i, *move) for i, move in enumerate(moves)]
        midi = note(48, 0, 1.1) + control(7, 30, 0.25) + control(7, 127, 0.35)
        self.assert_no_click(self.play(midi, 1.3, at=at), 0.2)

    def test_sheds_its_quietest_without_a_click(self) -> None:
        loudest = note(45, 0, 9, 127)
        midi = loudest + note(52, 0, 9, 30) + note(59, 0, 9, 30)
        sound = self.play(midi, 0.7, at=[(0.4, "max_voices", 1)])
        self.assert_no_click(sound, 0.3)
        difference = sound.mono() - self.play(loudest, 0.7).mono()
        self.assertGreater(peak(difference[:19200]), 1e-3)
        self.assertEqual(peak(difference[20000:]), 0)

    def test_survives_a_flood(self) -> None:
        midi = [
            event
            for i in range(20000)
            for event in note(i * 37 % 128, i // 2000 / 50, 0.2, 127, i // 128 % 16)
        ]
        sound = self.play(midi + note(69, 1, 1), 1.4)
        self.assertEqual(sound.summary["failed_allocations"], 0)
        self.assertLess(peak(sound.samples), 1)
        self.assertEqual(peak(sound.mono(0.7, 1)), 0)
        self.assert_pitch(sound, 1.1, 440)

    def test_presets_differ_and_sound_the_same_at_any_block_size(self) -> None:
        midi = CHORD + note(84, 0.10101, 0.3) + bend(-0.7, 0.3) + control(1, 90, 0.2)
        sounds = set()
        for preset in self.presets:
            with self.subTest(preset):
                first, second = (
                    self.render(
                        self.plugin, midi=midi, preset=preset, length=1, block=block
                    ).samples
                    for block in (7, 4096)
                )
                np.testing.assert_array_equal(first, second)
                self.assertTrue(-26 < decibels(peak(first)) < -3, decibels(peak(first)))
                sounds.add(first.tobytes())
        self.assertEqual(len(sounds), len(self.presets))

    def test_an_overlapping_note_is_not_lost(self) -> None:
        for overlap in (0, 0.03):
            sound = self.play(note(69, 0.3, 0.4) + note(69, 0, 0.3 + overlap), 0.9)
            self.assert_pitch(sound, 0.4, 440)
            self.assertGreater(rms(sound.mono(0.6, 0.7)), 0.005)
            self.assertEqual(peak(sound.mono(0.8)), 0)

    def test_the_pedal_outlasts_all_notes_off(self) -> None:
        midi = control(64, 127, 0) + note(69, 0, 0.1) + control(123, 0, 0.1)
        sound = self.play(midi + note(72, 0.2, 0.05) + control(64, 0, 0.6), 0.8)
        for key in (69, 72):
            self.assertGreater(level_at(sound.mono(0.3, 0.6), key_frequency(key)), -50)
        self.assertEqual(peak(sound.mono(0.7)), 0)

    def test_a_note_of_no_length_sounds(self) -> None:
        for length in (0, 0.0003):
            sound = self.play(note(69, 0.1, length), 0.3)
            self.assertGreater(decibels(peak(sound.samples)), -55)
            self.assertEqual(peak(sound.mono(0.2)), 0)

    def test_follows_fine_and_coarse_tuning(self) -> None:
        midi = parameter(1, 96, 0) + parameter(1, 64, 0.4) + parameter(2, 52, 0.4)
        sound = self.play(midi + note(69, 0, 0.35) + note(69, 0.4, 1), 0.8)
        self.assert_pitch(sound, 0.05, 452.89)
        self.assert_pitch(sound, 0.5, 220)

    def test_a_reset_restores_the_volume_of_new_notes_alone(self) -> None:
        midi = control(7, 0, 0) + note(60, 0, 1) + [(0.1, GM_SYSTEM_ON)]
        sound = self.play(midi + note(69, 0.2, 1), 0.6)
        self.assertEqual(peak(sound.mono(0, 0.2)), 0)
        self.assert_pitch(sound, 0.3, 440)

    def test_a_zone_has_its_managers_pedal_and_wide_bends(self) -> None:
        midi = ZONE + control(64, 127, 0) + bend(0.25, 0, 1) + control(64, 0, 0.5)
        sound = self.play(midi + note(69, 0, 0.1, channel=1) + bend(0, 0.15, 1), 0.7)
        self.assert_pitch(sound, 0.2, 880)
        self.assertEqual(peak(sound.mono(0.6)), 0)

    def test_pressure_and_timbre_shape_a_sounding_note_of_a_zone(self) -> None:
        def play(midi: list[Event]) -> Samples:
            held = note(57, 0, 1, channel=1)
            return self.play(midi + held, 0.5, set=self.rich).mono(0.3)

        def overtones(signal: Samples) -> float:
            return level_at(signal, 5 * 220) - level_at(signal, 220)

        pressed, dark = [(0.1, b"\xd1\x7f")], control(74, 0, 0.1, 1)
        rest = play([])
        np.testing.assert_array_equal(play(pressed + dark), rest)
        np.testing.assert_array_equal(play(ZONE + control(74, 0, 0.1, 2)), rest)
        np.testing.assert_allclose(play(ZONE + pressed), 2 * rest, atol=1e-5)
        self.assertLess(overtones(play(ZONE + dark)), overtones(rest) - 6)
        bright = play(ZONE + control(74, 127, 0.1, 1))
        self.assertGreater(overtones(bright), overtones(rest) + 1)
