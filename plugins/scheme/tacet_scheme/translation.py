"""Translates an instrument to C, through Stalin."""

import fcntl
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from tacet_compiler.source import Error, find_program, load, plain_name

from . import description, isolation, reader

RUNTIME = Path(__file__).resolve().parent.parent / "runtime"

# Doubles, every check that Stalin has, and all memory from <gc.h>. Its two 64-bit
# architectures are described alike, so the one C file serves both.
STALIN_FLAGS = "-c -d -On -dH -dc -db -architecture amd64".split()

MAIN_LOOP = "In the call of make-voice or a voice: "


def lift_stack_limit() -> None:
    """Stalin recurses deeply."""
    _, hard = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))


def run_stalin(stalin: Path, folder: Path, include: Path) -> str:
    # All runs of Stalin share one scratch file, so those of a parallel make take turns.
    with open(stalin, "rb") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        result = subprocess.run(
            [stalin, *STALIN_FLAGS, "-I", str(include), "tacet+main.sc"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            preexec_fn=lift_stack_limit,
        )
    # It also remarks on every check that it could not prove needless.
    remarks = re.sub(r"(In .*\n)?.* might .*\n", "", result.stdout)
    remarks = re.sub(r"tacet\+main.sc[:\d]*", MAIN_LOOP, remarks)
    remarks = re.sub(r"\n+", "\n", remarks).strip()
    output = folder / "tacet+main.c"
    if result.returncode or not output.exists():
        raise Error(f"Stalin failed:\n{remarks or result.returncode}")
    if remarks:
        print(remarks, file=sys.stderr)
    return output.read_text(errors="replace")


def translate(source: Path, stalin: str) -> str:
    """Return the C of a whole plugin, to be linked with the files in RUNTIME."""
    forms, text = reader.parse(load(source), str(source))
    plugin = description.describe(forms, str(source))
    if not re.search(r"\(\s*include\s|\bmake-voice\b", text, re.IGNORECASE):
        raise Error(f"{source}: define (make-voice key frequency velocity)")

    name = plain_name(source)
    before, after = ((RUNTIME / f).read_text() for f in ("before.sc", "after.sc"))
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        program = description.without_declarations(text, forms)
        (folder / f"{name}.sc").write_text(program + "\n", encoding="utf-8")
        (folder / "tacet+main.sc").write_text(f'{before}(include "{name}")\n{after}')
        compiler = find_program(stalin, "stalin")
        code = run_stalin(compiler, folder, source.resolve().parent)
    try:
        return isolation.isolate(code) + plugin
    except Error as error:
        raise Error(f"{source}: {error}") from None
