"""Runs rehearser.c in four processes, and tells in which periods they copied."""

import contextlib
import os
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Iterator, NamedTuple

from tacet_jack import PATIENCE, RATE, background, server, wait_until

PROGRAM = Path(os.environ["TACET_BUILD"], "host-test/tests/turns/rehearser")
PROCESSES = 4
PERIOD_NS = 512 / RATE * 1e9


class Copy(NamedTuple):
    period: int
    start_ns: int
    end_ns: int


def environment(interval: float) -> dict[str, str]:
    return {**os.environ, "TACET_REHEARSAL": str(interval)}


def copies_in(log: Path) -> list[Copy]:
    whole_lines = log.read_text().split("\n")[:-1]
    return [Copy(*map(int, line.split())) for line in whole_lines if line != "ready"]


@contextlib.contextmanager
def rehearsers(mode: str, interval: float) -> Iterator[list[Path]]:
    """Start the processes on a JACK server of their own, and give their logs."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(server())
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        logs = [folder / str(index) for index in range(PROCESSES)]
        processes = []
        for log in logs:
            out, env = stack.enter_context(log.open("w")), environment(interval)
            run = background(PROGRAM, mode, stdin=subprocess.PIPE, stdout=out, env=env)
            processes.append(stack.enter_context(run))
            wait_until(lambda: log.stat().st_size > 0, "a rehearser to join")
        yield logs
        # One at a time, for JACK 2 can deadlock clients that close together.
        for process in processes:
            process.communicate(timeout=PATIENCE)


def copying_periods(mode: str, interval: float, count: int) -> list[list[Copy]]:
    """Return the copies of at least `count` periods that had any."""
    periods = defaultdict(list)
    with rehearsers(mode, interval) as logs:

        def enough() -> bool:
            return len({c.period for log in logs for c in copies_in(log)}) >= count

        wait_until(enough, f"{count} periods with a copy")
        for log in logs:
            for copy in copies_in(log):
                periods[copy.period].append(copy)
    return list(periods.values())


def is_crowded(copies: list[Copy]) -> bool:
    """Tell whether a period had two copies, and ran too well for an xrun to explain it.

    A turn lasts two periods, so one that is stretched beyond that may hold the next.
    """
    ends = sorted(copy.end_ns for copy in copies)
    starts = sorted(copy.start_ns for copy in copies)
    return any(end - start < 2 * PERIOD_NS for start, end in zip(starts, ends[1:]))
