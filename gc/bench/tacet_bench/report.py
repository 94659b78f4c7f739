"""Writes results as Markdown tables and as JSON."""

from __future__ import annotations

import json
import os
import platform
import re
from dataclasses import asdict
from pathlib import Path

from .results import Measure, Results, Series

COLUMNS = {
    "blocks": "blocks",
    "mean_us": "mean us",
    "p50_us": "p50",
    "p99_us": "p99",
    "p99.9_us": "p99.9",
    "worst_us": "worst",
    "collections": "collections",
    "late_collections": "late",
    "collector_cpu_percent": "collector CPU %",
    "memory_mib": "MiB",
}

MEASURE_HEAD = ["measure", "measured", "target", "result", "detail"]


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{platform.system()} {platform.release()}, {' '.join(platform.libc_ver())}"
    )


def number(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 6):.3g}"


def markdown(rows: list[list[str]]) -> str:
    """Return a table that also lines up in a terminal. The first row is its head."""
    rows = [[" ".join(c.replace("|", "\\|").split()) for c in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])
    return "".join(
        f"| {' | '.join(c.ljust(w) for c, w in zip(row, widths))} |\n" for row in rows
    )


def series_table(table: dict[str, Series]) -> str:
    rows = [["manager", *COLUMNS.values(), "priority"]]
    for label, series in table.items():
        summary = series.summary()
        priority = "realtime" if series.realtime else "normal"
        rows.append([label, *(number(summary[key]) for key in COLUMNS), priority])
    return markdown(rows)


def measure_row(measure: Measure) -> list[str]:
    target = ""
    if measure.at_most is not None:
        target = f"at most {number(measure.at_most)} {measure.unit}"
    elif measure.at_least is not None:
        target = f"at least {number(measure.at_least)} {measure.unit}"
    verdict = {True: "met", False: "MISSED", None: ""}[measure.met()]
    value = f"{number(measure.value)} {measure.unit}"
    return [measure.measure, value, target, verdict, measure.detail]


def as_markdown(results: Results) -> str:
    load = f"load average {results.load:.1f} at the start"
    parts = [f"# Benchmarks\n\n{describe_machine()}; {load}\n"]
    for title, table in results.tables.items():
        parts.append(f"## {title}\n\n{series_table(table)}")
    figures = [measure_row(m) for m in results.measures if m.met() is None]
    if figures:
        rows = [[*row[:2], row[-1]] for row in [MEASURE_HEAD, *figures]]
        parts.append(f"## Other figures\n\n{markdown(rows)}")
    targets = [measure_row(m) for m in results.measures if m.met() is not None]
    if targets:
        parts.append(f"## Targets\n\n{markdown([MEASURE_HEAD, *targets])}")
    if results.failures:
        parts.append("## Failures\n\n" + "".join(f"- {f}\n" for f in results.failures))
    return "\n".join(parts)


def as_json(results: Results) -> str:
    document = {
        "machine": describe_machine(),
        "load_average": results.load,
        "tables": {
            title: {label: series.summary() for label, series in table.items()}
            for title, table in results.tables.items()
        },
        "measures": [{**asdict(m), "met": m.met()} for m in results.measures],
        "failures": results.failures,
    }
    return json.dumps(document, indent=2) + "\n"
