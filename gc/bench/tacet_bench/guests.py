"""Benchmarks that measure for themselves, anywhere in the project.

A guest is a script `bench/bench_NAME.py` or a built program `bench_NAME`. It runs in
the source root with TACET_BUILD naming the build folder, and is given `--smoke` when
only its working matters. It prints a JSON object per line, with the fields of a
Measure, and exits with 0 unless it could not run or its results were wrong.
"""

from __future__ import annotations

import json
import math
import os
import sys
from functools import partial
from pathlib import Path
from typing import Callable

from .results import BenchError, Measure
from .session import Session, run_program

PREFIX = "bench_"

# These mostly sleep, and measure only their own CPU time or memory, so they run
# together.
PATIENT = ("idle", "looper", "window")


def parse_measure(line: str) -> Measure:
    try:
        measure = Measure(**json.loads(line))
        if not math.isfinite(measure.value):
            raise ValueError("the value is not finite")
        measure.met()
    except (TypeError, ValueError) as error:
        raise BenchError(f"{line!r} is not a measure: {error}") from error
    return measure


def run_guest(session: Session, source: Path, command: list[str]) -> None:
    print(Path(command[-1]).stem, file=sys.stderr, flush=True)
    arguments = ["--smoke"] if session.smoke else []
    env = {**os.environ, "TACET_BUILD": str(session.build)}
    lines = run_program(command + arguments, source, env).splitlines()
    if not lines:
        raise BenchError(f"{command[-1]} printed no measure")
    for line in lines:
        session.report(parse_measure(line))


def find_guests(source: Path, build: Path) -> dict[str, Callable[[Session], None]]:
    commands = {
        script.stem: [sys.executable, str(script)]
        for script in source.glob(f"**/bench/{PREFIX}*.py")
        if build not in script.parents
    }
    for program in build.glob(f"**/{PREFIX}*"):
        # Other builds may lie within this one, each with a configuration of its own.
        folder = program.parent.relative_to(build)
        if program.is_file() and not program.suffix and (source / folder).is_dir():
            commands[program.name] = [str(program)]

    return {
        name.removeprefix(PREFIX): partial(run_guest, source=source, command=command)
        for name, command in sorted(commands.items())
    }
