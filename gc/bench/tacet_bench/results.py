"""What a benchmark yields: series of block times, and measures made from them."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field
from typing import Any


class BenchError(Exception):
    """A benchmark could not run, or its results were wrong."""


def percentile(ordered: list[int], percent: float) -> int:
    """Return the least sample that `percent` of the samples do not exceed."""
    rank = math.ceil(round(len(ordered) * percent / 100, 6))
    return ordered[max(rank, 1) - 1]


@dataclass
class Series:
    """All the rounds of one manager on one workload."""

    block_ns: list[int] = field(default_factory=list)
    own_ns: list[int] = field(default_factory=list)
    wall_ns: int = 0
    collector_ns: int = 0
    collections: int = 0
    late_collections: int = 0
    peak_pointer_bytes: int = 0
    memory: int = 0
    realtime: bool = False

    def add(self, run: dict[str, Any]) -> None:
        """Pool a round as the measuring program printed it, keeping times sorted."""
        own = [b - w for b, w in zip(run["block_ns"], run["workload_ns"])]
        self.own_ns = sorted(self.own_ns + own)
        self.block_ns = sorted(self.block_ns + run["block_ns"])
        self.wall_ns += run["wall_ns"]
        self.collector_ns += run["collector_ns"]
        self.collections += run["collections"]
        self.late_collections += run["late_collections"]
        self.peak_pointer_bytes = max(
            self.peak_pointer_bytes, run["peak_pointer_bytes"]
        )
        self.memory = max(self.memory, run["memory"])
        self.realtime = run["realtime"]

    def us(self, percent: float) -> float:
        return percentile(self.block_ns, percent) / 1000

    def own_us(self, percent: float) -> float:
        return percentile(self.own_ns, percent) / 1000

    def mean_us(self) -> float:
        return sum(self.block_ns) / len(self.block_ns) / 1000

    def summary(self) -> dict[str, float]:
        return {
            "blocks": len(self.block_ns),
            "mean_us": self.mean_us(),
            "p50_us": self.us(50),
            "p99_us": self.us(99),
            "p99.9_us": self.us(99.9),
            "worst_us": self.us(100),
            "collections": self.collections,
            "late_collections": self.late_collections,
            "collector_cpu_percent": 100 * self.collector_ns / self.wall_ns,
            "memory_mib": self.memory / 2**20,
            "realtime": self.realtime,
        }


@dataclass
class Measure:
    """A figure, which is a target if it has a bound."""

    measure: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    def met(self) -> bool | None:
        if self.at_most is not None:
            return self.value <= self.at_most
        if self.at_least is not None:
            return self.value >= self.at_least
        return None


@dataclass
class Results:
    """Tables of series, by title and then by manager, and the measures."""

    tables: dict[str, dict[str, Series]] = field(default_factory=dict)
    measures: list[Measure] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    load: float = field(default_factory=lambda: os.getloadavg()[0])
