"""Draws block time against percentile, a panel for each table, as SVG."""

from __future__ import annotations

import math
from xml.sax.saxutils import escape

from .results import Series
from .session import (
    BDW,
    BDW_PARALLEL,
    CALLOC,
    FLOOR,
    IN_PLACE,
    MALLOC,
    MIMALLOC,
    REPLICATED,
    TACET,
    TACET_DROPPING,
    TAR,
)

PANEL_WIDTH, PANEL_HEIGHT, COLUMNS = 420, 310, 3
LEFT, RIGHT, TOP, BOTTOM = 62, 394, 34, 270
LEGEND_WIDTH, LEGEND_HEIGHT = 250, 20

DEADLINE_US = 4000 / 3

# The horizontal axis counts nines: 1 is the 90th percentile and 5 the 99.999th.
NINES = 5
PERCENTILES = (50, 90, 99, 99.9, 99.99)

# Colours that the colour-blind can tell apart, and a dash pattern.
STYLES = {
    FLOOR.label: ("#999999", "none"),
    TACET.label: ("#0072b2", "none"),
    TAR.label: ("#0072b2", "5 3"),
    TACET_DROPPING.label: ("#0072b2", "2 2"),
    REPLICATED.label: ("#56b4e9", "none"),
    IN_PLACE.label: ("#56b4e9", "5 3"),
    BDW.label: ("#d55e00", "none"),
    BDW_PARALLEL.label: ("#d55e00", "5 3"),
    CALLOC.label: ("#009e73", "none"),
    MALLOC.label: ("#009e73", "5 3"),
    MIMALLOC.label: ("#cc79a7", "none"),
}

Point = tuple[float, float]


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f"<text {place}>{escape(words)}</text>"


def line(points: list[Point], colour: str, dashes: str, width: float = 1.6) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return (
        f'<polyline points="{path}" fill="none" stroke="{colour}"'
        f' stroke-dasharray="{dashes}" stroke-width="{width}"/>'
    )


def time_name(us: float) -> str:
    if us < 1:
        return f"{us * 1000:g} ns"
    return f"{us:g} \N{MICRO SIGN}s" if us < 1000 else f"{us / 1000:g} ms"


def x_of(nines: float) -> float:
    return LEFT + (RIGHT - LEFT) * nines / NINES


def curve(series: Series) -> list[Point]:
    """Return nines and the logarithm of the time, up to the worst block."""
    end = min(NINES, math.log10(len(series.block_ns)))
    steps = [end * step / 120 for step in range(121)]
    times = [series.us(100 - 100 / 10**n) for n in steps[:-1]] + [series.us(100)]
    return [(n, math.log10(max(us, 0.01))) for n, us in zip(steps, times)]


def panel(title: str, table: dict[str, Series]) -> list[str]:
    curves = {label: curve(series) for label, series in table.items()}
    deadline = math.log10(DEADLINE_US)
    logs = [deadline, *(log for points in curves.values() for _, log in points)]
    low, high = math.floor(min(logs)), math.floor(max(logs)) + 1

    def y_of(log: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (log - low) / (high - low)

    parts = [f'<g font-weight="bold">{text(LEFT - 50, TOP - 14, title)}</g>']
    for decade in range(low, high + 1):
        y = y_of(decade)
        parts.append(line([(LEFT, y), (RIGHT, y)], "#e4e4e4", "none", 1))
        parts.append(text(LEFT - 6, y + 4, time_name(10.0**decade), "end"))
    for percent in PERCENTILES:
        x = x_of(-math.log10(1 - percent / 100))
        parts.append(line([(x, TOP), (x, BOTTOM)], "#e4e4e4", "none", 1))
        parts.append(text(x, BOTTOM + 16, f"p{percent}", "middle"))

    y = y_of(deadline)
    parts.append(line([(LEFT, y), (RIGHT, y)], "#000000", "2 3", 1))
    parts.append(text(LEFT + 4, y - 4, "deadline"))
    for label, points in curves.items():
        parts.append(line([(x_of(n), y_of(log)) for n, log in points], *STYLES[label]))
    return parts


def as_svg(tables: dict[str, dict[str, Series]]) -> str:
    columns = max(1, min(COLUMNS, len(tables)))
    width = max(columns * PANEL_WIDTH, 2 * LEGEND_WIDTH + 12)
    parts = [text(12, 20, "Audio-thread time per block, by percentile")]

    labels = [name for name in STYLES if any(name in t for t in tables.values())]
    y = 0
    for index, label in enumerate(labels):
        row, column = divmod(index, width // LEGEND_WIDTH)
        x, y = 12 + column * LEGEND_WIDTH, 42 + row * LEGEND_HEIGHT
        parts.append(line([(x, y - 4), (x + 28, y - 4)], *STYLES[label]))
        parts.append(text(x + 34, y, label))

    top = y + LEGEND_HEIGHT
    for index, (title, table) in enumerate(tables.items()):
        row, column = divmod(index, columns)
        place = f"{column * PANEL_WIDTH} {top + row * PANEL_HEIGHT}"
        parts += [f'<g transform="translate({place})">', *panel(title, table), "</g>"]

    height = top + math.ceil(len(tables) / columns) * PANEL_HEIGHT
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">'
        '<rect width="100%" height="100%" fill="white"/>'
    )
    return "\n".join([head, *parts, "</svg>\n"])
