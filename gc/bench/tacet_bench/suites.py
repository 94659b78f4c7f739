"""The collector's benchmarks and their targets."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable

from .report import number
from .results import Measure, Series
from .session import (
    BDW,
    BDW_PARALLEL,
    BY_HAND,
    CALLOC,
    FLOOR,
    IN_PLACE,
    KIB,
    MALLOC,
    MALLOC_CXX,
    MIB,
    MIMALLOC,
    MIMALLOC_CXX,
    REPLICATED,
    TACET,
    TACET_CXX,
    TACET_DROPPING,
    TAR,
    Case,
    Manager,
    Session,
)

Table = dict[Manager, Series]

BLOCK_US = 64 / 48000 * 1e6

# What a block of churn allocates, and so the blocks that replace that much live data.
CHURN_BLOCK_BYTES = 4 * 16 * 48

# By percentile, the most that a block of churn may take of freeing by hand's time.
CHURN_TARGETS = {50: 1 / 3, 99: 1 / 2, 99.9: 1}


def size_name(size: int) -> str:
    return f"{size // MIB} MiB" if size >= MIB else f"{size // KIB} KiB"


def against(ours: float, theirs: float, peer: str, unit: str = "us") -> str:
    return f"{number(ours)} {unit} against {number(theirs)} {unit} for {peer}"


def churn_case(live: int) -> Case:
    # Until it has been replaced a few times, a heap is neater than it will stay.
    return Case("churn", live, skip=3 * live // CHURN_BLOCK_BYTES)


def report_by_hand(session: Session, name: str, table: Table) -> None:
    """Compare with the best peer. Where there is a noise floor, these are targets."""
    for percent, target in CHURN_TARGETS.items():
        peers = [manager for manager in BY_HAND if manager in table]
        best = min(peers, key=lambda manager: table[manager].us(percent))
        ours, theirs = table[TACET].us(percent), table[best].us(percent)
        measure = Measure(
            f"{name}: p{percent} / the best hand-freeing peer's",
            ours / theirs,
            detail=against(ours, theirs, best.label),
        )
        if FLOOR in table:
            floor = table[FLOOR].us(percent)
            measure.at_most = max(target, floor / theirs)
            measure.detail += f"; noise floor {number(floor)} us"
        session.report(measure)


def report_against_bdw(session: Session, name: str, table: Table) -> None:
    ours, theirs, floor = (table[m].us(99.9) for m in (TACET, BDW, FLOOR))
    session.report(
        Measure(
            f"{name}: p99.9 / BDW-GC's",
            ours / theirs,
            at_most=max(1 / 25, floor / theirs),
            detail=f"{against(ours, theirs, BDW.label)}; noise floor {floor:.3g} us",
        )
    )
    for what, percent in (("p99.9", 99.9), ("worst block", 100)):
        ours, theirs = table[TAR].us(percent), table[BDW].us(percent)
        by_hand = min(table[manager].us(percent) for manager in BY_HAND)
        session.report(
            Measure(
                f"{name}: tacet-tar's {what} / BDW-GC's",
                ours / theirs,
                detail=f"{against(ours, theirs, BDW.label)}; by hand {by_hand:.3g} us",
            )
        )


def churn(session: Session, live: int, others: list[Manager], rounds: int) -> None:
    name = f"churn, {size_name(live)} live"
    blocks = 4000 // rounds
    # A large heap's cycle outlasts a round, which then goes on until it has seen one.
    case = replace(churn_case(live), blocks=blocks, max_blocks=4 * blocks)
    table = session.compare(name, case, [FLOOR, TACET, *others, *BY_HAND], rounds)
    report_by_hand(session, name, table)
    if TAR in table:
        report_against_bdw(session, name, table)


def mixed(session: Session, live: int) -> None:
    name = f"mixed sizes, {size_name(live)} live"
    case = Case("mixed", live, skip=1000, blocks=500)
    managers = [TACET, BDW, MALLOC, MIMALLOC]
    report_by_hand(session, name, session.compare(name, case, managers, 2))


def containers(session: Session) -> None:
    name = "C++ containers, 1 MiB live"
    ours, peers = [TACET_CXX, TACET_DROPPING], [MALLOC_CXX, MIMALLOC_CXX]
    case = Case("containers", MIB, skip=1500, blocks=750)
    table = session.compare(name, case, ours + peers, 2)
    for percent in CHURN_TARGETS:
        best = min(peers, key=lambda peer: table[peer].us(percent))
        theirs = table[best].us(percent)
        for manager in ours:
            session.report(
                Measure(
                    f"{name}, {manager.label}: p{percent} / the best peer's",
                    table[manager].us(percent) / theirs,
                    detail=against(table[manager].us(percent), theirs, best.label),
                )
            )


def no_gaps(session: Session) -> None:
    def compare(name: str, case: Case, target: float | None) -> None:
        title = f"{name}, {size_name(case.live_bytes)} live, no gaps"
        managers = [TACET, BDW, *BY_HAND]
        table = session.compare(title, replace(case, paced=0), managers, 2)
        best = min((CALLOC, MALLOC), key=lambda manager: table[manager].mean_us())
        ours, theirs = table[TACET].mean_us(), table[best].mean_us()
        session.report(
            Measure(
                f"{title}: mean / glibc's",
                ours / theirs,
                at_most=target,
                detail=against(ours, theirs, best.label),
            )
        )

    for live in (72 * KIB, MIB, 64 * MIB):
        case = churn_case(live)
        compare("churn", replace(case, blocks=max(case.skip, 40000)), 1)
    compare("mixed sizes", Case("mixed", MIB, skip=1000, blocks=3000), None)


def frozen(session: Session, live: int, manager: Manager, max_blocks: int) -> None:
    title = f"collector frozen, a shuffled list of {size_name(live)} live"
    case = Case("list", live, frozen=1, settle=0, blocks=3000, max_blocks=max_blocks)
    ours = session.compare(title, case, [manager], 1)[manager]

    allowed = BLOCK_US / 4
    detail = f"{ours.late_collections} collections begun, {ours.collections} finished;"
    detail += f" p99 {number(ours.us(99))} us, p99.9 {number(ours.us(99.9))} us"
    if manager is TACET:
        used = ours.peak_pointer_bytes
        copies = Case("stores", used, timed="copies", settle=1, blocks=10)
        copy_us = session.measure(CALLOC, copies).us(100)
        allowed += copy_us
        detail += f"; a copy of the used {used // KIB} KiB takes {number(copy_us)} us"
    session.report(
        Measure(
            f"{title}, {manager.label}: worst block",
            ours.us(100),
            "us",
            at_most=allowed,
            detail=detail,
        )
    )


def report_in_place(session: Session, title: str, table: Table, heap: int) -> None:
    """Compare with the replicated heap. In a fixed `heap`, these are targets."""
    ours, theirs = table[IN_PLACE], table[REPLICATED]
    whole, name = (heap, "the heap") if heap else (theirs.memory, "the replicated's")
    session.report(
        Measure(
            f"{title}: in-place memory / {name}",
            ours.memory / whole,
            at_most=1.2 if heap else None,
            detail=against(ours.memory / MIB, theirs.memory / MIB, "replicated", "MiB"),
        )
    )
    session.report(
        Measure(
            f"{title}: in-place p99 / the replicated's",
            ours.us(99) / theirs.us(99),
            at_most=1.2 if heap else None,
            detail=against(ours.us(99), theirs.us(99), "replicated"),
        )
    )


def barriers(session: Session) -> None:
    kinds = [REPLICATED, IN_PLACE]
    title = "churn with the barrier, 16 MiB live, growing"
    case = replace(churn_case(16 * MIB), blocks=1500, max_blocks=3000)
    report_in_place(session, title, session.compare(title, case, kinds, 1), 0)

    own: dict[int, float] = {}
    for live in (MIB, 16 * MIB, 256 * MIB):
        # The heap is tight, so that even the largest is collected within seconds.
        heap = live + min(2 * live, 32 * MIB)
        title = f"churn with the barrier, {size_name(live)} live in {size_name(heap)}"
        blocks = (heap - live) // CHURN_BLOCK_BYTES
        case = Case("split-churn", live, heap, 64 * KIB, blocks=1500, max_blocks=blocks)
        table = session.compare(title, case, kinds, 1)
        report_in_place(session, title, table, heap)
        own[live] = table[REPLICATED].own_us(99)

    session.report(
        Measure(
            "replicated churn, 1 to 256 MiB live: own time at p99, most / least",
            max(own.values()) / min(own.values()),
            at_most=2,
            detail=", ".join(f"{us:.3g} us at {size_name(n)}" for n, us in own.items()),
        )
    )

    # BDW-GC's pause does not depend on the pace, so it need not take minutes to come.
    case = replace(case, workload="churn", paced=0, max_blocks=100 * blocks)
    peers = session.compare(f"{title}, no gaps", case, [BDW, BDW_PARALLEL], 1)
    best = min(peers, key=lambda manager: peers[manager].us(100))
    ours, theirs = table[REPLICATED].us(100), peers[best].us(100)
    session.report(
        Measure(
            f"{title}: the replicated's worst block / BDW-GC's",
            ours / theirs,
            at_most=0.01,
            detail=against(ours, theirs, best.label),
        )
    )


def trees(session: Session) -> None:
    case = Case("trees", 8 * MIB, 32 * MIB, fixed_size=1, paced=0, blocks=400)
    managers = [TACET, REPLICATED, BDW, BDW_PARALLEL, MALLOC, MIMALLOC]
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
            replace(churn_case(72 * KIB), instances=count, skip=400, blocks=1000),
            [TACET, BDW, MIMALLOC],
            1,
        )
        for count in (1, 128)
    }

    session.report(
        Measure(
            "128 instances of churn: memory",
            tables[128][TACET].memory / MIB,
            "MiB",
            at_most=130,
            detail="the peak of resident memory",
        )
    )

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


def lists(session: Session) -> None:
    """The worst shape for marking: each link's cache miss waits for the last."""
    for live in (MIB, 6 * MIB):
        case = Case("list", live, timed="collections", paced=0, settle=1, blocks=5)
        title = f"whole collections, a shuffled list of {size_name(live)}"
        session.compare(title, case, [TACET, BDW], 3)


SUITES: dict[str, Callable[[Session], None]] = {
    "churn-72k": partial(churn, live=72 * KIB, others=[], rounds=4),
    "churn-1m": partial(churn, live=MIB, others=[TAR, BDW], rounds=4),
    "churn-64m": partial(churn, live=64 * MIB, others=[], rounds=2),
    "frozen-1m": partial(frozen, live=MIB, manager=TACET, max_blocks=6000),
    "frozen-256m": partial(
        frozen, live=256 * MIB, manager=REPLICATED, max_blocks=22500
    ),
    "mixed": partial(mixed, live=MIB),
    "containers": containers,
    "no-gaps": no_gaps,
    "barriers": barriers,
    "trees": trees,
    "instances": instances,
    "scaling": scaling,
    "lists": lists,
}
