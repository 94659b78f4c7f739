"""Recordings that start and close on the host's bars."""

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
    UNDO,
    LooperCase,
    controls,
    layer,
    noise,
    presses,
)
from tacet_midi import metre

# In the metre of 1/8 at a MIDI file's default tempo
BAR = 12000


class Bars(LooperCase):
    def synced(self, audio, *events, **options):
        options["set"] = {"sync": 1}
        return self.loop(audio, midi=metre(1, 8, 0) + presses(*events), **options)

    def assert_loop(self, render, audio, start, end):
        self.assert_silent(render, 0, end)
        loop = layer(audio, start, end, end - start, start)
        self.assert_plays(render, 2 * end - start, len(audio), loop, start)

    def test_a_recording_is_whole_bars_at_any_block_size(self):
        audio = noise(7 * BAR)
        for block in [37, 8192]:
            for closing in [RECORD, PLAY]:
                events = (1000, RECORD), (2 * BAR + 1, closing)
                render = self.synced(audio, *events, block=block)
                self.assert_loop(render, audio, BAR, 3 * BAR)

    def test_a_press_on_the_bar_line_does_not_wait(self):
        audio = noise(4 * BAR)
        render = self.synced(audio, (BAR, RECORD), (2 * BAR, RECORD))
        self.assert_loop(render, audio, BAR, 2 * BAR)

    def test_ports_follow_the_tempo_from_the_first_frame(self):
        audio = noise(120000)
        at = [(0, "record", 1), (0.3, "record", 0)]
        render = self.loop(audio, set={"sync": 1}, at=at, tempo=250)
        self.assert_loop(render, audio, 0, 46080)

    def test_overdub_closes_on_the_bar_and_goes_straight_on(self):
        audio = noise(5 * BAR)
        at = [(0.1, "record", 1), (0.3, "record", 0), (0.3, "overdub", 1)]
        render = self.synced(audio, at=[*at, (30000 / RATE, "overdub", 0)])
        loop = layer(audio, BAR, 30000, BAR, BAR)
        self.assert_plays(render, 3 * BAR + FADE, 5 * BAR, loop, BAR)

    def test_what_waits_and_what_takes_it_back(self):
        start = (100, RECORD)
        close = (BAR + 1000, RECORD)
        for events, frames, expected in [
            ([start], 5000, (EMPTY, 1)),
            ([start, (200, RECORD)], BAR + 5000, (EMPTY, 0)),
            ([start, (200, UNDO)], BAR + 5000, (EMPTY, 0)),
            ([start, (200, CLEAR)], BAR + 5000, (EMPTY, 0)),
            ([start, close], BAR + 5000, (RECORDING, 1)),
            ([start, close, (BAR + 2000, RECORD)], 3 * BAR, (RECORDING, 0)),
            ([start, close, (BAR + 2000, UNDO)], BAR + 5000, (EMPTY, 0)),
            ([start, close, (BAR + 2000, OVERDUB)], 3 * BAR, (OVERDUBBING, 0)),
            ([start, close, (25000, RECORD), (26000, UNDO)], 4 * BAR, (PLAYING, 0)),
        ]:
            shown = controls(self.synced(noise(frames), *events))
            self.assertEqual((shown["status"], shown["waiting"]), expected, events)

    def test_turning_sync_off_ends_the_wait(self):
        render = self.synced(noise(9600), (100, RECORD), at=[(0.1, "sync", 0)])
        self.assertAlmostEqual(controls(render)["length"], 0.1, 5)
