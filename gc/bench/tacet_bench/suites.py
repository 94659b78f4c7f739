"""The collector's benchmarks and their targets."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable

from .report import number
from .results import Measure, Series
from .session import (
    BDW,
    BDW_INCREMENTAL,
    BDW_PARALLEL,
    BY_HAND,
    KIB,
    MIB,
    MIMALLOC,
    NOTHING,
    REPLICATED,
    REPLICATED_QUIET,
    TACET,
    TACET_QUIET,
    Case,
    Manager,
    Session,
)

Table = dict[Manager, Series]

# Tacet's heap for each byte of live data. The peers take what they like.
HEAP_FACTOR = 3

# The replicated heaps are tighter, so that a cycle of the largest ends in a minute.
REPLICATED_HEAP_FACTOR = 1.6

# What a block of churn allocates, and so the blocks that replace that much live data.
CHURN_BLOCK_BYTES = 4 * 16 * 48

EVERYONE = [NOTHING, TACET, TACET_QUIET, REPLICATED, BDW, BDW_INCREMENTAL, *BY_HAND]


def size_name(size: int) -> str:
    return f"{size // MIB} MiB" if size >= MIB else f"{size // KIB} KiB"


def against(ours: float, theirs: float, peer: str, unit: str = "us") -> str:
    return f"{number(ours)} {unit} against {number(theirs)} {unit} for {peer}"


def churn_case(live: int) -> Case:
    # Until it has been replaced a few times, a heap is neater than it will stay.
    skip = 3 * live // CHURN_BLOCK_BYTES
    return Case("churn", live, max(MIB, HEAP_FACTOR * live), skip=skip)


def mixed_case(live: int) -> Case:
    atomic_bytes = max(4 * MIB, HEAP_FACTOR * live)
    return Case("mixed", live, max(MIB, live), atomic_bytes, skip=1000)


def report_by_hand(session: Session, name: str, table: Table, bound: bool) -> None:
    for percent in (50, 99):
        best = min(BY_HAND, key=lambda manager: table[manager].us(percent))
        ours, theirs = table[TACET].us(percent), table[best].us(percent)
        session.report(
            Measure(
                f"{name}: p{percent} / the best hand-freeing peer's",
                ours / theirs,
                at_most=0.5 if bound else None,
                detail=against(ours, theirs, best.label),
            )
        )


def report_tail(session: Session, name: str, table: Table) -> None:
    ours, theirs, floor = (table[m].us(99.9) for m in (TACET_QUIET, BDW, NOTHING))
    session.report(
        Measure(
            f"{name}: p99.9 without rehearsal / BDW-GC's",
            ours / theirs,
            at_most=max(1 / 25, floor / theirs),
            detail=f"{against(ours, theirs, BDW.label)}; noise floor {floor:.3g} us",
        )
    )


def churn(session: Session, live: int, blocks: int, rounds: int) -> None:
    name = f"churn, {size_name(live)} live"
    managers = EVERYONE.copy()
    if live == MIB:
        managers.insert(managers.index(REPLICATED) + 1, REPLICATED_QUIET)

    case = replace(churn_case(live), blocks=blocks)
    table = session.compare(name, case, managers, rounds)
    report_by_hand(session, name, table, bound=live <= MIB)
    if live == MIB:
        report_tail(session, name, table)


def mixed(session: Session, live: int) -> None:
    name = f"mixed sizes, {size_name(live)} live"
    case = replace(mixed_case(live), blocks=500)
    report_by_hand(session, name, session.compare(name, case, EVERYONE, 2), bound=False)


def no_gaps(session: Session) -> None:
    for live in (72 * KIB, MIB, 16 * MIB):
        for name, case, blocks in (
            ("churn", churn_case(live), 20000),
            ("mixed sizes", mixed_case(live), 3000),
        ):
            title = f"{name}, {size_name(live)} live, no gaps"
            session.compare(title, replace(case, paced=0, blocks=blocks), EVERYONE, 2)


def replicated(session: Session) -> None:
    own: dict[int, float] = {}
    for live in (MIB, 16 * MIB, 256 * MIB):
        title = f"replicated churn, {size_name(live)} live"
        heap = int(REPLICATED_HEAP_FACTOR * live)
        blocks = (heap - live) // CHURN_BLOCK_BYTES
        case = Case("split-churn", live, heap, blocks=3750, max_blocks=blocks)
        ours = session.compare(title, case, [REPLICATED], 1)[REPLICATED]
        own[live] = ours.own_us(99)

    session.report(
        Measure(
            "replicated churn, 1 to 256 MiB live: own time at p99, most / least",
            max(own.values()) / min(own.values()),
            at_most=2,
            detail=", ".join(f"{us:.3g} us at {size_name(n)}" for n, us in own.items()),
        )
    )

    # BDW-GC's pause does not depend on the pace, so it need not take minutes to come.
    case = replace(case, workload="churn", paced=0, max_blocks=10 * blocks)
    peers = session.compare(f"{title}, no gaps", case, [BDW, BDW_PARALLEL], 1)
    best = min(peers, key=lambda manager: peers[manager].us(100))
    session.report(
        Measure(
            f"{title}: worst block / BDW-GC's",
            ours.us(100) / peers[best].us(100),
            at_most=0.01,
            detail=against(ours.us(100), peers[best].us(100), best.label),
        )
    )


def trees(session: Session) -> None:
    case = Case("trees", 8 * MIB, 32 * MIB, fixed_size=1, paced=0, blocks=1000)
    managers = [TACET, TACET_QUIET, REPLICATED, BDW, BDW_PARALLEL, *BY_HAND]
    title = "binary trees, 8 MiB live in a heap of 32 MiB, no gaps"
    table = session.compare(title, case, managers, 3)

    best = min((BDW, BDW_PARALLEL), key=lambda manager: table[manager].mean_us())
    ours, theirs = table[TACET].mean_us(), table[best].mean_us()
    session.report(
        Measure(
            "binary trees: throughput / BDW-GC's",
            theirs / ours,
            at_least=1.5,
            detail=against(ours, theirs, best.label),
        )
    )


def instances(session: Session) -> None:
    tables = {
        count: session.compare(
            f"churn, 72 KiB live per instance, {count} at once",
            replace(churn_case(72 * KIB), instances=count, skip=400),
            [TACET, TACET_QUIET, BDW, MIMALLOC],
            2,
        )
        for count in (1, 16, 128)
    }

    def with_collector_us(series: Series) -> float:
        return series.mean_us() + series.collector_ns / len(series.block_ns) / 1000

    for name, cost in (
        ("audio-thread time", Series.mean_us),
        ("time on all threads", with_collector_us),
    ):
        many, one = cost(tables[128][TACET]) / 128, cost(tables[1][TACET])
        session.report(
            Measure(
                f"128 instances: {name} for each / one alone",
                many / one,
                at_most=1.5,
                detail=against(many, one, "one alone"),
            )
        )


def scaling(session: Session) -> None:
    tables = {
        live: session.compare(
            f"whole collections, {size_name(live)} live",
            replace(churn_case(live), timed="collections", paced=0, settle=1, blocks=5),
            [TACET, BDW],
            3,
        )
        for live in (MIB, 10 * MIB, 100 * MIB)
    }

    for live in (MIB, 10 * MIB):
        small, large = tables[live][TACET], tables[10 * live][TACET]
        peer = tables[10 * live][BDW].us(50) / tables[live][BDW].us(50)
        session.report(
            Measure(
                f"{size_name(10 * live)} live: BDW-GC's collection time"
                f" / that of {size_name(live)}",
                peer,
            )
        )
        for name, unit, less, more in (
            ("collection time", "us", small.us(50), large.us(50)),
            ("memory", "MiB", small.memory / MIB, large.memory / MIB),
        ):
            session.report(
                Measure(
                    f"{size_name(10 * live)} live: {name} / that of {size_name(live)}",
                    more / less,
                    at_most=12,
                    detail=against(more, less, size_name(live), unit),
                )
            )


SUITES: dict[str, Callable[[Session], None]] = {
    "churn-72k": partial(churn, live=72 * KIB, blocks=750, rounds=6),
    "churn-1m": partial(churn, live=MIB, blocks=1250, rounds=4),
    "churn-16m": partial(churn, live=16 * MIB, blocks=2000, rounds=2),
    "mixed-72k": partial(mixed, live=72 * KIB),
    "mixed-1m": partial(mixed, live=MIB),
    "mixed-16m": partial(mixed, live=16 * MIB),
    "no-gaps": no_gaps,
    "replicated": replicated,
    "trees": trees,
    "instances": instances,
    "scaling": scaling,
}
