"""What the looper's tests share. Times are in frames at 48 kHz."""

import os
from typing import Any
from unittest import mock

import numpy as np
from tacet_midi import Event, note
from tacet_sound import Samples, sine
from tacet_test import Render, RenderCase

RATE = 48000
FADE = 480

RECORD, OVERDUB, UNDO, REDO, CLEAR, PLAY = range(6)
EMPTY, RECORDING, PLAYING, OVERDUBBING, STOPPED = range(5)


def presses(*events: tuple[int, int]) -> list[Event]:
    """Return the notes for pairs of a frame and a button."""
    return [e for frame, key in events for e in note(key, frame / RATE, 1 / RATE)]


def noise(frames: int) -> Samples:
    """Return stereo noise that a float holds exactly, as it does sums of it."""
    steps = np.random.default_rng(1).integers(-1000, 1000, (frames, 2))
    return np.asarray(steps / 2**14)


def tones(frames: int) -> Samples:
    """Return a low tone on each channel, in which any step stands out."""
    return np.column_stack([sine(f, frames / RATE, 0.2) for f in (217.3, 331.7)])


def layer(audio: Samples, start: int, end: int, length: int, origin: int) -> Samples:
    """Return what a take adds to a loop that began at `origin`."""
    x = np.arange(FADE) / FADE
    rise = x * x * (3 - 2 * x)
    gain = np.concatenate([rise, np.ones(end - start - FADE), 1 - rise])
    frames = np.arange(start, end + FADE)
    loop = np.zeros((length, 2))
    np.add.at(loop, (frames - origin) % length, audio[frames] * gain[:, None])
    return loop


def controls(render: Render) -> dict[str, float]:
    return dict(render.summary["plugins"][0]["controls"])


class LooperCase(RenderCase):
    def environment(self, **variables: str) -> None:
        patch = mock.patch.dict(os.environ, variables)
        patch.start()
        self.addCleanup(patch.stop)

    def loop(self, audio: Samples, *events: tuple[int, int], **options: Any) -> Render:
        """Render the loop alone, without the input."""
        options["set"] = {"input_level": 0, **options.get("set", {})}
        options.setdefault("midi", presses(*events))
        render = self.render("looper", audio=audio, length=len(audio) / RATE, **options)
        self.assertEqual(render.summary["failed_allocations"], 0)
        return render

    def assert_plays(
        self, render: Render, start: int, end: int, loop: Samples, origin: int
    ) -> None:
        expected = loop[(np.arange(start, end) - origin) % len(loop)]
        np.testing.assert_allclose(render.samples[start:end], expected, atol=1e-6)

    def assert_silent(self, render: Render, start: int, end: int) -> None:
        self.assert_plays(render, start, end, np.zeros((1, 2)), 0)
