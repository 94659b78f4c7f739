"""Runs the managers in turn, each in a process of its own."""

from __future__ import annotations

import json
import shlex
import subprocess
import sys
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from .results import BenchError, Measure, Results, Series

KIB = 2**10
MIB = 2**20

TIMEOUT_SECONDS = 600


@dataclass(frozen=True)
class Manager:
    label: str
    program: str
    variant: str = "default"
    workload: str = ""  # If it is not the case's.


FLOOR = Manager("noise floor", "calloc", workload="stores")
TACET = Manager("Tacet", "snapshot")
REPLICATED = Manager("Tacet replicated", "replicated")
IN_PLACE = Manager("Tacet in place", "in_place")
TAR = Manager("tacet-tar", "tar")
BDW = Manager("BDW-GC", "bdw")
BDW_PARALLEL = Manager("BDW-GC parallel", "bdw", "parallel")
CALLOC = Manager("glibc calloc", "calloc")
MALLOC = Manager("glibc malloc", "malloc")
MIMALLOC = Manager("mimalloc", "mimalloc")

TACET_CXX = Manager("Tacet", "snapshot_cxx")
TACET_DROPPING = Manager(
    "Tacet, nothing deleted", "snapshot_cxx", workload="dropped-containers"
)
MALLOC_CXX = replace(MALLOC, program="malloc_cxx")
MIMALLOC_CXX = replace(MIMALLOC, program="mimalloc_cxx")

BY_HAND = [CALLOC, MALLOC, MIMALLOC]


@dataclass(frozen=True)
class Case:
    """The settings of settings.h."""

    workload: str
    live_bytes: int
    pointer_bytes: int = 0
    atomic_bytes: int = 0
    timed: str = "blocks"
    fixed_size: int = 0
    instances: int = 1
    paced: int = 1
    frozen: int = 0
    skip: int = 0
    settle: int = 50
    blocks: int = 750
    max_blocks: int = 0

    def shrunk(self) -> Case:
        """Return a case that runs the same code in no time."""
        return replace(
            self,
            live_bytes=min(self.live_bytes, 128 * KIB),
            pointer_bytes=min(self.pointer_bytes, 4 * MIB),
            atomic_bytes=min(self.atomic_bytes, 4 * MIB),
            instances=min(self.instances, 2),
            skip=min(self.skip, 1),
            settle=0,
            blocks=4,
            max_blocks=0,
        )


def run_program(
    command: list[str], cwd: Path | None = None, env: dict[str, str] | None = None
) -> str:
    """Return what a program prints. What it logs is shown only if it fails."""
    try:
        return subprocess.run(
            command,
            cwd=cwd,
            env=env,
            capture_output=True,
            text=True,
            check=True,
            timeout=TIMEOUT_SECONDS,
        ).stdout
    except subprocess.CalledProcessError as error:
        ending = f"{shlex.join(command)} ended with status {error.returncode}"
        raise BenchError(f"{ending}: {error.stderr.strip()}") from error
    except (OSError, subprocess.TimeoutExpired) as error:
        raise BenchError(str(error)) from error


class Session:
    def __init__(self, build: Path, smoke: bool) -> None:
        self.build = build
        self.smoke = smoke
        self.results = Results()

    def compare(
        self, title: str, case: Case, managers: list[Manager], rounds: int
    ) -> dict[Manager, Series]:
        """Measure the managers in interleaved rounds, and add a table of them."""
        print(title, file=sys.stderr, flush=True)
        series = {manager: Series() for manager in managers}
        for index in range(1 if self.smoke else rounds):
            # A round takes up the workload where the last left it, so that together
            # they cover a cycle of the collector even if each is shorter than that.
            part = replace(case, skip=case.skip + index * (case.settle + case.blocks))
            for manager in managers[:: -1 if index % 2 else 1]:
                series[manager].add(json.loads(self._run(manager, part)))

        table = self.results.tables.setdefault(title, {})
        table.update({manager.label: one for manager, one in series.items()})
        return series

    def measure(self, manager: Manager, case: Case) -> Series:
        """Measure one round, for no table."""
        series = Series()
        series.add(json.loads(self._run(manager, case)))
        return series

    def report(self, measure: Measure) -> None:
        self.results.measures.append(measure)

    def _run(self, manager: Manager, case: Case) -> str:
        if self.smoke:
            case = case.shrunk()
        case = replace(case, workload=manager.workload or case.workload)
        settings = {"variant": manager.variant, **asdict(case)}
        program = self.build / "gc" / "bench" / f"measure_{manager.program}"
        return run_program([str(program), *(f"{k}={v}" for k, v in settings.items())])
