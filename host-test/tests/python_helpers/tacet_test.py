"""Run the built `tacet` command from unittest."""

import json
import os
import subprocess
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Mapping, Optional, Union

import numpy as np
from tacet_midi import Event, write_midi
from tacet_sound import Samples, read_wav, write_wav

BUILD = Path(os.environ.get("TACET_BUILD", Path(__file__).parents[3] / "build"))
TACET = Path(os.environ.get("TACET", BUILD / "tacet"))


def tacet(*arguments: object, **options: Any) -> "subprocess.CompletedProcess[str]":
    """Run the command and capture its output. Options go to subprocess.run()."""
    return subprocess.run(
        [str(TACET), *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=600,
        **options,
    )


@dataclass
class Render:
    """The result of `tacet render`."""

    samples: Samples  # Frames by channels
    rate: int
    summary: dict[str, Any]
    log: str

    def mono(self, start: float = 0, end: Optional[float] = None) -> Samples:
        """Return the mean of the channels between two times, silent past the end."""
        first = round(start * self.rate)
        last = len(self.samples) if end is None else round(end * self.rate)
        part = np.mean(self.samples[first:last], axis=1)
        return np.asarray(np.pad(part, (0, max(last - first - len(part), 0))))


class RenderCase(unittest.TestCase):
    """A test with a folder of its own, in which `tacet` runs."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory(prefix="tacet-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def render_arguments(
        self,
        *arguments: object,
        midi: Union[Path, Iterable[Event], None] = None,
        audio: Union[Path, Samples, None] = None,
        set: Optional[Mapping[str, object]] = None,
        at: Iterable[tuple[float, str, object]] = (),
        **options: object,
    ) -> list[object]:
        """Return a command line. Any other `some_name=x` becomes `--some-name x`."""
        line = ["render", *arguments, "-o", self.folder / "out.wav", "--json"]
        if midi is not None:
            if not isinstance(midi, Path):
                midi = write_midi(self.folder / "in.mid", midi)
            line += ["--midi", midi]
        if audio is not None:
            if not isinstance(audio, Path):
                rate = int(str(options.get("rate", 48000)))
                audio = write_wav(self.folder / "in.wav", audio, rate)
            line += ["--audio", audio]
        for name, value in (set or {}).items():
            line += ["--set", f"{name}={value}"]
        for seconds, name, value in at:
            line += ["--at", f"{seconds}:{name}={value}"]
        for name, value in options.items():
            line += ["--" + name.replace("_", "-"), value]
        return line

    def render(self, *arguments: object, **options: Any) -> Render:
        """Render, and fail the test if that fails."""
        result = tacet(*self.render_arguments(*arguments, **options), cwd=self.folder)
        self.assertEqual(result.returncode, 0, result.stderr)
        samples, rate = read_wav(self.folder / "out.wav")
        return Render(samples, rate, json.loads(result.stdout), result.stderr)

    def render_error(self, *arguments: object, **options: Any) -> str:
        """Return the message of a render that must fail, without a crash."""
        result = tacet(*self.render_arguments(*arguments, **options), cwd=self.folder)
        self.assertIn(result.returncode, (1, 2), result.stdout + result.stderr)
        self.assertNotIn("Sanitizer", result.stderr)
        return result.stderr
