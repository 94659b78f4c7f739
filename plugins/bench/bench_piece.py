"""The thesis's piece on Tacet and its peers, with the thesis's Tables 11.4 to 11.6."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

TACET = "Tacet"
MANAGERS = {
    TACET: ("tacet", "default"),
    "BDW-GC": ("bdw", "default"),
    "BDW-GC incremental": ("bdw", "incremental"),
    "glibc": ("glibc", "default"),
    "mimalloc": ("mimalloc", "default"),
}
FLAT_OUT = -1.0


@dataclass(frozen=True)
class Result:
    """What perform.c prints."""

    times: list[list[int]]
    played: list[int]
    checksum: int
    rehearsals: int
    rehearsal_ns: int
    peak_used: int
    peak_in_pages: int
    collections: int
    late_collections: int
    wall_ns: int
    collector_ns: int


def perform(manager: str, fraction: float, slot: float) -> Result:
    program, variant = MANAGERS[manager]
    path = Path(os.environ["TACET_BUILD"], "plugins", "bench", f"piece_{program}")
    command = [str(path), variant, str(fraction), str(slot)]
    return Result(**json.loads(subprocess.check_output(command)))


def report(name: str, value: float, unit: str, detail: str, **target: float) -> None:
    measure = {"measure": f"piece, {name}", "value": value, "unit": unit}
    print(json.dumps({**measure, "detail": detail, **target}))


def report_blocks(title: str, result: Result) -> None:
    times = sorted(whole / 1e3 for whole, _ in result.times)
    p50, p99, p999 = (times[int(len(times) * p)] for p in (0.5, 0.99, 0.999))
    report(
        f"{title}: block time at p99.9",
        p999,
        "us",
        f"mean {mean(times):.1f}, p50 {p50:.1f}, p99 {p99:.1f}, worst {times[-1]:.0f};"
        f" {result.collections} collections, {result.late_collections} late",
    )


def report_collector(title: str, result: Result, has_targets: bool) -> None:
    pauses = [blocking / 1e3 for _, blocking in result.times if blocking] or [0.0]
    report(
        f"{title}: worst blocking time, rehearsals aside",
        max(pauses),
        "us",
        f"least {min(pauses):.1f}, mean {mean(pauses):.1f} in blocks that had any",
    )

    # As in the thesis, the whole is the time spent on audio and on collection.
    whole = sum(whole for whole, _ in result.times) + result.collector_ns
    blocking = sum(blocking for _, blocking in result.times) + result.rehearsal_ns
    rehearsal = result.rehearsal_ns / 1e3 / max(result.rehearsals, 1)
    report(
        f"{title}: share of time spent blocking",
        100 * blocking / whole,
        "%",
        f"{blocking / 1e6:.2f} of {whole / 1e6:.0f} ms, with {result.rehearsals}"
        f" rehearsals of {rehearsal:.0f} us; non-blocking"
        f" {100 * result.collector_ns / whole:.2f}%",
        **({"at_most": 0.1} if has_targets else {}),
    )
    report(
        f"{title}: the collector thread's CPU",
        100 * result.collector_ns / result.wall_ns,
        "%",
        "of one core",
        **({"at_most": 2.0} if has_targets else {}),
    )
    report(
        f"{title}: peak of atomic pages / peak of atomic bytes",
        result.peak_in_pages / result.peak_used,
        "",
        f"{result.peak_in_pages >> 10} against {result.peak_used >> 10} KiB",
        at_most=1.3,
    )


def main() -> None:
    fraction = 0.005 if "--smoke" in sys.argv else 1.0
    with ThreadPoolExecutor(len(MANAGERS)) as pool:
        started = {
            name: pool.submit(perform, name, fraction, index / len(MANAGERS))
            for index, name in enumerate(MANAGERS)
        }
    paced = {name: future.result() for name, future in started.items()}
    flat_out = {name: perform(name, fraction, FLAT_OUT) for name in MANAGERS}

    results = [*paced.values(), *flat_out.values()]
    if len({result.checksum for result in results}) != 1:
        sys.exit("The piece did not sound the same on every memory manager")
    if fraction == 1.0 and results[0].played != [500, 400, 2000]:
        sys.exit(f"The piece played {results[0].played} grains, insects and strings")

    for pace, by_manager in (("paced", paced), ("flat out", flat_out)):
        for name, result in by_manager.items():
            title = f"{pace}, {name}"
            report_blocks(title, result)
            if name == TACET:
                report_collector(title, result, pace == "paced")


if __name__ == "__main__":
    main()
