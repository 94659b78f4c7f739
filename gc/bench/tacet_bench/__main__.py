"""Runs the benchmarks, and writes bench.md, bench.json and bench.svg."""

from __future__ import annotations

import argparse
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import plot, report
from .guests import PATIENT, find_guests
from .results import BenchError, Results
from .session import Session
from .suites import SUITES


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tacet_bench", description=__doc__)
    parser.add_argument("source", type=Path, help="the root of the project")
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument(
        "--only", default="", metavar="NAMES", help="names or their starts, by commas"
    )
    parser.add_argument(
        "--smoke", action="store_true", help="only check that everything runs"
    )
    return parser.parse_args()


def choose(names: list[str], only: str) -> list[str]:
    starts = tuple(start.strip() for start in only.split(","))
    for start in starts:
        if not any(name.startswith(start) for name in names):
            sys.exit(f'No benchmark "{start}". There are: {", ".join(names)}')
    return [name for name in names if name.startswith(starts)]


def write_files(results: Results, stem: Path) -> None:
    for suffix, content in (
        (".md", report.as_markdown(results)),
        (".json", report.as_json(results)),
        (".svg", plot.as_svg(results.tables)),
    ):
        stem.with_suffix(suffix).write_text(content, encoding="utf-8")


def main() -> int:
    arguments = parse_arguments()
    build = arguments.build.resolve()
    session = Session(build, arguments.smoke)
    results = session.results

    suites = {**SUITES, **find_guests(arguments.source.resolve(), build)}

    def run(name: str) -> None:
        start = time.monotonic()
        try:
            suites[name](session)
        except BenchError as error:
            results.failures.append(f"{name}: {error}")
        print(f"{name} took {time.monotonic() - start:.0f} s", file=sys.stderr)

    chosen = choose(list(suites), arguments.only)
    for name in chosen:
        if name not in PATIENT:
            run(name)
    with ThreadPoolExecutor(len(PATIENT)) as pool:
        list(pool.map(run, [name for name in chosen if name in PATIENT]))

    # A smoke test's figures mean nothing, so they must not replace real ones.
    stem = build / ("bench-smoke" if arguments.smoke else "bench")
    write_files(results, stem)
    if not arguments.smoke:
        print(report.as_markdown(results))
    print(f"Wrote {stem}.md, .json and .svg")
    for failure in results.failures:
        print(f"Failed: {failure}", file=sys.stderr)
    return 1 if results.failures else 0


if __name__ == "__main__":
    sys.exit(main())
