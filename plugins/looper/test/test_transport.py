"""The looper's buttons, seams and memory, from the rendered audio."""

import random

import numpy as np
from looper_case import (
    CLEAR,
    EMPTY,
    FADE,
    OVERDUB,
    OVERDUBBING,
    PLAY,
    PLAYING,
    RATE,
    RECORD,
    RECORDING,
    REDO,
    STOPPED,
    UNDO,
    LooperCase,
    controls,
    layer,
    noise,
    presses,
    tones,
)
from tacet_midi import control, note
from tacet_sound import click_level

TAKE = [(1000, RECORD), (6001, RECORD)]


def first_take(audio):
    return layer(audio, 1000, 6001, 5001, 1000)


def random_presses(seed, frames, gaps):
    chance = random.Random(seed)
    buttons = [RECORD] * 2 + [OVERDUB] * 4 + [UNDO, UNDO, REDO, CLEAR, PLAY]
    events, frame = [], 0
    while (frame := frame + chance.randrange(*chance.choice(gaps))) < frames:
        events.append((frame, chance.choice(buttons)))
    return events


class Buttons(LooperCase):
    def test_input_passes_through_while_music_is_played(self):
        audio = noise(20000)
        midi = [e for key in range(21, 109) for e in note(key, key / 400, 0.01)]
        midi += [e for cc in range(102) for e in control(cc, 127, cc / 400)]
        render = self.render("looper", audio=audio, midi=midi, length=20000 / RATE)
        np.testing.assert_array_equal(render.samples, audio)
        self.assertEqual(controls(render)["status"], EMPTY)

    def test_recording_repeats_to_the_frame(self):
        audio = noise(40000)
        render = self.loop(audio, *TAKE)
        self.assert_silent(render, 0, 6001)
        np.testing.assert_array_equal(
            render.samples[6001 + FADE:11002], audio[1000 + FADE:6001]
        )
        self.assert_plays(render, 11002, 40000, first_take(audio), 1000)
        self.assertAlmostEqual(controls(render)["length"], 5001 / RATE, 5)

    def test_levels(self):
        audio = noise(20000)
        render = self.loop(audio, *TAKE, set={"loop_level": 50, "input_level": 200})
        render.samples -= 2 * audio
        self.assert_plays(render, 11002, 20000, first_take(audio) / 2, 1000)

    def test_undo_and_redo_walk_through_the_layers(self):
        audio = noise(100000)
        one = first_take(audio)
        two = one + layer(audio, 15000, 17000, 5001, 1000)  # Over the seam
        three = two + layer(audio, 20000, 32000, 5001, 1000)  # More than twice round
        events = TAKE + [(frame, OVERDUB) for frame in (15000, 17000, 20000, 32000)]
        steps = [(UNDO, two), (UNDO, one), (REDO, two), (REDO, three), (REDO, three)]
        events += [(40000 + 10000 * i, step[0]) for i, step in enumerate(steps)]

        render = self.loop(audio, *events)
        self.assert_plays(render, 33000, 40000, three, 1000)
        for i, (_, loop) in enumerate(steps):
            start = 40000 + 10000 * i
            self.assert_plays(render, start + FADE, start + 10000, loop, 1000)

    def test_overdub_closes_a_recording_without_a_gap(self):
        audio = noise(50000)
        events = [(1000, RECORD), (6001, OVERDUB), (9000, OVERDUB), (30000, UNDO)]
        render = self.loop(audio, *events)
        unbroken = layer(audio, 1000, 9000, 5001, 1000)
        self.assert_plays(render, 11002, 30000, unbroken, 1000)
        self.assert_plays(render, 31000, 50000, first_take(audio), 1000)

    def test_undo_takes_back_what_is_in_progress(self):
        audio = noise(60000)
        events = [(12000, OVERDUB), (14000, UNDO), (30000, RECORD), (33000, UNDO)]
        render = self.loop(audio, *TAKE, *events)
        self.assert_plays(render, 15000, 30000, first_take(audio), 1000)
        self.assert_silent(render, 30000 + FADE, 33000 + FADE)
        self.assert_plays(render, 34000, 60000, first_take(audio), 33000 + FADE)
        self.assertEqual(controls(render)["redo_steps"], 1)

    def test_clear_can_be_undone_and_play_starts_from_the_top(self):
        audio = noise(60000)
        events = [(12000, CLEAR), (20000, UNDO), (30000, PLAY), (40000, PLAY)]
        render = self.loop(audio, *TAKE, *events)
        self.assert_silent(render, 12000 + FADE, 20000)
        self.assert_plays(render, 20000 + FADE, 30000, first_take(audio), 20000)
        self.assert_silent(render, 30000 + FADE, 40000)
        self.assert_plays(render, 40000 + FADE, 60000, first_take(audio), 40000)

    def test_forgetting_the_history_leaves_the_loop(self):
        audio = noise(40000)
        events = [(12000, OVERDUB), (14000, UNDO), (25000, UNDO), (27000, REDO)]
        render = self.loop(audio, *TAKE, *events, at=[(20000 / RATE, "forget", 1)])
        self.assert_plays(render, 15000, 40000, first_take(audio), 1000)

    def test_status_and_steps(self):
        for buttons, expected in (
            ([OVERDUB, UNDO, REDO, CLEAR], (EMPTY, 0, 0)),
            ([RECORD], (RECORDING, 0, 0)),
            ([RECORD, PLAY], (PLAYING, 1, 0)),
            ([RECORD, CLEAR], (EMPTY, 2, 0)),
            ([RECORD, OVERDUB, REDO], (OVERDUBBING, 1, 0)),
            ([RECORD, OVERDUB, PLAY], (STOPPED, 2, 0)),
            ([RECORD, OVERDUB, PLAY, OVERDUB], (OVERDUBBING, 2, 0)),
            ([RECORD, OVERDUB, RECORD], (RECORDING, 2, 0)),
            ([RECORD, OVERDUB, UNDO, UNDO], (EMPTY, 0, 2)),
            ([RECORD, OVERDUB, UNDO, OVERDUB, OVERDUB], (PLAYING, 2, 0)),
        ):
            for gap in (2, 1000):
                events = [(gap * i, button) for i, button in enumerate(buttons)]
                shown = controls(self.loop(noise(6000), *events))
                names = ("status", "undo_steps", "redo_steps")
                self.assertEqual(tuple(shown[n] for n in names), expected, events)


class Controllers(LooperCase):
    def assert_records(self, **options):
        audio = noise(20000)
        render = self.loop(audio, **options)
        self.assert_plays(render, 11002, 20000, first_take(audio), 1000)

    def test_ports_do_what_notes_do(self):
        audio = noise(60000)
        ports = [
            (1000, RECORD, {"record": 1}),
            (6001, OVERDUB, {"record": 0, "overdub": 1}),
            (9000, OVERDUB, {"overdub": 0}),
            (15000, UNDO, {"undo": 1}),
            (22000, REDO, {"redo": 1}),
            (29000, PLAY, {"play": 0}),
            (31000, PLAY, {"play": 1}),
            (38000, CLEAR, {"clear": 1}),
            (45000, UNDO, {"undo": 1}),
        ]
        at = [(f / RATE, *item) for f, _, values in ports for item in values.items()]
        by_notes = self.loop(audio, *((frame, key) for frame, key, _ in ports))
        np.testing.assert_array_equal(self.loop(audio, at=at).samples, by_notes.samples)

    def test_record_may_be_on_from_the_first_frame(self):
        audio = noise(20000)
        off = (5001 / RATE, "record", 0)
        for options in [
            {"at": [(0, "record", 1), off]},
            {"set": {"record": 1}, "at": [off]},
        ]:
            render = self.loop(audio, **options)
            self.assert_plays(render, 10002, 20000, layer(audio, 0, 5001, 5001, 0), 0)

    def test_pedals(self):
        for values, settings in (
            ({1000: 127, 2000: 0, 6001: 127, 7000: 0}, {}),
            ({1000: 127, 6001: 127}, {}),
            ({1000: 127, 6001: 0}, {"latching": 1}),
        ):
            midi = [e for f, v in values.items() for e in control(102, v, f / RATE)]
            self.assert_records(midi=midi, set=settings)

    def test_numbers_and_channel_can_be_moved(self):
        midi = note(60, 1000 / RATE, 0.01, channel=2) + control(80, 127, 6001 / RATE, 2)
        midi += note(60, 0.05, 0.01, channel=1) + note(0, 0.06, 0.01, channel=2)
        settings = {"first_note": 60, "first_cc": 80, "midi_channel": 3}
        self.assert_records(midi=midi, set=settings)

    def test_a_flood_of_presses_is_reported(self):
        render = self.loop(noise(9600), *((2 * i, RECORD) for i in range(100)))
        self.assertIn("too fast", render.log)


class Seams(LooperCase):
    def test_nothing_clicks_whatever_is_pressed(self):
        audio = tones(6 * RATE)
        cut = np.tile(audio[1000:6001, 0], 2)
        self.assertGreater(click_level(cut), -40)

        for seed in range(3):
            events = random_presses(seed, len(audio), [(2, 600), (600, 6000)])
            render = self.loop(audio, *events)
            self.assertGreater(np.mean(render.samples != 0), 0.3)
            for channel in render.samples.T:
                self.assertLess(click_level(channel), -90)


class Growth(LooperCase):
    def test_ten_minutes_fit_even_at_192_khz_or_under_a_low_ceiling(self):
        for ceiling, rate in [("2G", 192000), ("512M", 48000)]:
            self.environment(TACET_LOOPER_CEILING=ceiling)
            render = self.render("looper", audio=noise(9), rate=rate, length=0.01)
            self.assertGreaterEqual(controls(render)["max_length"], 600)

    def test_a_loop_longer_than_the_first_release_allowed(self):
        length = 70 * RATE
        audio = np.tile(noise(RATE + 7), (72, 1))
        render = self.loop(audio, (0, RECORD), (length, RECORD))
        self.assertAlmostEqual(controls(render)["length"], 70, 4)
        self.assert_plays(render, length + FADE, len(audio), audio[:length], 0)
        self.assertLessEqual(controls(render)["atomic_heap"], 50)
        self.assertNotIn("ceiling", render.log)

    def test_a_recording_closes_itself_at_the_ceiling(self):
        self.environment(TACET_LOOPER_CEILING="2M")
        render = self.loop(noise(3 * RATE), (0, RECORD))
        self.assertIn("TACET_LOOPER_CEILING", render.log)
        self.assertEqual(controls(render)["status"], PLAYING)
        self.assertEqual(controls(render)["length"], controls(render)["max_length"])


class Memory(LooperCase):
    def setUp(self):
        super().setUp()
        self.environment(TACET_LOOPER_ATOMIC_HEAP="2M", TACET_LOOPER_POINTER_HEAP="1M")

    def overdubs(self, length, layers, each):
        """Record and overdub, undo as often as possible, and check what is left."""
        starts = [length + 2000 + i * (each + 1000) for i in range(layers)]
        end = starts[-1] + each + 1000
        audio = noise(end + 1000 * layers + length + 1000)
        events = [(0, RECORD), (length, RECORD)]
        events += [(frame, OVERDUB) for s in starts for frame in (s, s + each)]
        events += [(end + 1000 * i, UNDO) for i in range(layers)]
        render = self.loop(audio, *events)

        undone = int(controls(render)["redo_steps"])
        loop = layer(audio, 0, length, length, 0)
        for start in starts[:layers - undone]:
            loop += layer(audio, start, start + each, length, 0)
        self.assert_plays(render, len(audio) - length, len(audio), loop, 0)
        return undone

    def test_the_oldest_history_goes_and_never_the_loop(self):
        # Each version takes 190 pieces of the 1,331 that the history may fill.
        self.assertEqual(self.overdubs(24000, layers=20, each=24000), 6)

    def test_short_layers_share_the_rest_of_the_loop(self):
        self.assertEqual(self.overdubs(72000, layers=30, each=2000), 30)

    def test_history_also_keeps_within_the_pointer_space(self):
        self.environment(TACET_LOOPER_POINTER_HEAP="64K")
        self.assertEqual(self.overdubs(24000, layers=30, each=600), 5)

    def test_the_longest_loop_closes_itself_and_can_be_overdubbed_and_undone(self):
        audio = noise(9 * RATE)
        events = [(0, RECORD), (100000, OVERDUB), (200000, OVERDUB)]
        events += [(210000, OVERDUB), (310000, UNDO)]
        render = self.loop(audio, *events)
        self.assertIn("greatest length", render.log)

        length = round(controls(render)["max_length"] * RATE)
        self.assertEqual(length, 663 * 128)
        loop = layer(audio, 0, length, length, 0)
        loop += layer(audio, 100000, 200000, length, 0)
        self.assert_plays(render, 311000, len(audio), loop, 0)

    def test_sound_is_the_same_at_any_block_size_and_collector_timing(self):
        audio = noise(12 * RATE)
        midi = presses(*random_presses(7, len(audio), [(2, 600), (600, 40000)]))
        expected = self.loop(audio, midi=midi, block=8192)
        self.assertGreater(expected.summary["collections"], 0)
        np.testing.assert_array_equal(
            self.loop(audio, midi=midi, block=7).samples, expected.samples
        )

        # This collects after every block, and reports stores that skip the barrier.
        self.environment(TACET_LOOPER_DEBUG="1")
        debugged = self.loop(audio, midi=midi, block=4096)
        np.testing.assert_array_equal(debugged.samples, expected.samples)
        self.assertNotIn("barrier", debugged.log)

    def test_a_heap_too_small_for_any_loop_is_refused(self):
        self.environment(TACET_LOOPER_ATOMIC_HEAP="8K")
        self.assertIn("too small", self.render_error("looper", audio=noise(100)))
