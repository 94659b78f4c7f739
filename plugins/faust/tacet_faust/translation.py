"""Translates a program to the C of a plugin, through Faust."""

import re
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from tacet_compiler.source import Error, find_program, load, plain_name

from . import description, interface, rewriting


@dataclass
class Faust:
    """The compiler, and how it is run."""

    program: str = "faust"
    folders: list[Path] = field(default_factory=list)
    double: bool = False

    def compile(self, source: Path, text: str, definition: str) -> str:
        """Return the C of one definition, as a class of the same name."""
        command = [str(find_program(self.program, "faust")), "-lang", "c"]
        command += ["-pn", definition, "-cn", definition, *["-double"] * self.double]
        for folder in reversed(self.folders):  # Faust looks in the last one first.
            command += ["-I", str(folder)]
        # Faust reads neither byte order marks nor UTF-16, so it is given a copy.
        copy = f"./{plain_name(source)}.dsp"
        with tempfile.TemporaryDirectory() as temporary:
            Path(temporary, copy).write_text(text + "\n", encoding="utf-8")
            result = subprocess.run(
                [*command, copy],
                cwd=temporary,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
            )
        remarks = locate(result.stderr.strip(), copy, source)
        if result.returncode == -signal.SIGALRM:
            raise Error(f"{source}: Faust gave up after its limit of two minutes")
        if result.returncode:
            raise Error(remarks or f"{source}: Faust crashed ({result.returncode})")
        if remarks:
            print(remarks, file=sys.stderr)
        return result.stdout


def locate(remarks: str, copy: str, source: Path) -> str:
    """Begin Faust's message with FILE:LINE, which editors follow, or with the file."""
    place = re.match(r"(.*?) : (-?\d+) : (?:ERROR : )?", remarks)
    if not place:
        return remarks and f"{source}: {remarks}"
    message = remarks[place.end() :]
    if int(place[2]) < 0:
        return f"{source}: {message}"
    return f"{source if place[1] == copy else place[1]}:{place[2]}: {message}"


def find_effect(source: Path, text: str, faust: Faust) -> str:
    """Return the C of `effect`, which an import may define, or nothing."""
    try:
        return faust.compile(source, text, "effect")
    except Error as error:
        if str(error) == f"{source}: undefined symbol : effect":
            return ""
        raise


def translate(source: Path, faust: Faust) -> str:
    """Return the C of a whole plugin, to be linked with the files in runtime/."""
    text = load(source)
    codes = {"process": faust.compile(source, text, "process")}
    process = interface.read("process", codes["process"])
    classes = [process]
    if process.is_voice() and (effect := find_effect(source, text, faust)):
        codes["effect"] = effect
        classes.append(interface.read("effect", effect))
    try:
        plugin = description.describe(classes, source)
        parts = [rewriting.rewrite(name, code) for name, code in codes.items()]
    except Error as error:
        raise Error(f"{source}: {error}") from None
    return "\n".join(['#include "prelude.h"', *parts, plugin])
