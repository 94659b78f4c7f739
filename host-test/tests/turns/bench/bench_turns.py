"""Periods in which two of four JACK clients copy a heap, with turns and without."""

import json
import sys

from rehearsers import PROCESSES, copying_periods

INTERVAL = 0.03


def main() -> None:
    count = 3 if "--smoke" in sys.argv else 150
    for mode, name in (("shared", "taking turns"), ("alone", "each alone")):
        periods = copying_periods(mode, INTERVAL, count)
        doubled = sum(len(copies) > 1 for copies in periods)
        measure = {
            "measure": f"{PROCESSES} processes, {name}: periods with two copies",
            "value": 100 * doubled / len(periods),
            "unit": "%",
            "at_most": 0 if mode == "shared" else None,
            "detail": f"{doubled} of the {len(periods)} with any,"
            f" at a rehearsal every {INTERVAL} s in each",
        }
        print(json.dumps(measure))


if __name__ == "__main__":
    main()
