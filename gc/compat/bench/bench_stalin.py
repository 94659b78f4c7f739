"""Stalin's benchmark programs with tacet-bdw and with libgc: time and peak memory."""

import json
import statistics
import sys

from stalin_programs import PROGRAMS, run

ROUNDS = 5


def report(measure: str, ours: float, theirs: float, unit: str, limit: float) -> None:
    detail = f"{ours:.3g} {unit} against {theirs:.3g} {unit}"
    result = {"measure": measure, "value": ours / theirs, "at_most": limit}
    print(json.dumps(result | {"detail": detail}), flush=True)


def compare(name: str, size: int, rounds: int) -> None:
    pairs = [[run(name, c, size) for c in ("tacet", "libgc")] for _ in range(rounds)]
    if len({result.output for pair in pairs for result in pair}) != 1:
        sys.exit(f"{name} printed something else with tacet-bdw than with libgc")

    sides = list(zip(*pairs))
    ours, theirs = (statistics.median(r.seconds for r in side) for side in sides)
    report(f"Stalin's {name}: CPU time / libgc's", ours, theirs, "s", 1.0)
    ours, theirs = (max(r.peak_bytes for r in side) / 2**20 for side in sides)
    report(f"Stalin's {name}: peak memory / libgc's", ours, theirs, "MiB", 2.0)


def main() -> None:
    for name, program in PROGRAMS.items():
        if "--smoke" in sys.argv:
            compare(name, 1, 1)
        else:
            compare(name, program.benchmark_size, ROUNDS)


if __name__ == "__main__":
    main()
