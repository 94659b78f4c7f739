"""Run a MIDI effect, and read what it sends with an independent reader."""

import subprocess
from typing import Iterable

from tacet_midi import Event, write_midi
from tacet_test import RenderCase, tacet


class MidiEffectCase(RenderCase):
    def sent(
        self, midi: Iterable[Event], *arguments: object
    ) -> list[tuple[float, str]]:
        """Return each message as midicsv spells it, with its time in quarter notes."""
        source, out = write_midi(self.folder / "in.mid", midi), self.folder / "out.mid"
        result = tacet("render", *arguments, "--midi", source, "-o", out)
        self.assertEqual(result.returncode, 0, result.stderr)
        text = subprocess.check_output(["midicsv", out], text=True)
        head, *rows = (line.split(", ") for line in text.splitlines())
        return [
            (round(int(row[1]) / int(head[5]), 3), " ".join(row[2:]))
            for row in rows
            if row[2].endswith(("_c", "exclusive"))
        ]

    def assert_passes_the_checks(self, plugin: object) -> None:
        result = tacet("check", plugin)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
