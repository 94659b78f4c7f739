"""Runs test programs and linters side by side, and counts their results."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

from waflib import Logs, Options

TIME_LIMIT = 600  # Seconds: far above any test's need, so only a hang meets it.


@dataclass
class Job:
    name: str
    command: list[str]
    kind: str = "check"  # "cmocka" and "unittest" hold many cases, the others one.


@dataclass
class Result:
    job: Job
    passed: int
    failed: int
    seconds: float
    output: str


def succeeds(command: list[str]) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def python_with(module: str) -> str | None:
    """Find a Python with this module: a private one lacks the system's packages."""
    pythons = [sys.executable, "/usr/bin/python3"]
    return next((p for p in pythons if succeeds([p, "-c", f"import {module}"])), None)


def count_cases(kind: str, output: str) -> tuple[int, int]:
    """Return how many cases were started, and how many of them did not pass.

    A skipped case did not pass: a missing tool must not go unnoticed.
    """
    if kind == "cmocka":
        started = output.count("[ RUN      ]")
        return started, started - output.count("[       OK ]")
    if kind == "unittest":
        ends = re.findall(r"^Ran (\d+) tests? in .*\n\n(.*)", output, re.MULTILINE)
        total, verdict = ends[-1] if ends else ("0", "")
        return int(total), sum(int(n) for n in re.findall(r"=(\d+)", verdict))
    return 1, 0


def execute(command: list[str], cwd: str, env: dict[str, str]) -> tuple[str, str]:
    """Return the command's output, and what went wrong, if anything did."""
    # A file, unlike a pipe, is not held open by a server that the test left behind.
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        try:
            status = subprocess.run(
                command,
                cwd=cwd,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                timeout=TIME_LIMIT,
            ).returncode
            fault = signal.strsignal(-status) if status < 0 else f"Exit status {status}"
            fault = fault if status else ""
        except (OSError, subprocess.TimeoutExpired) as error:
            fault = str(error)
        log.seek(0)
        return log.read(), fault or ""


def run(job: Job, cwd: str, env: dict[str, str]) -> Result:
    start = time.monotonic()
    output, fault = execute(job.command, cwd, env)
    started, failed = count_cases(job.kind, output)
    if not started and not fault:
        fault = "No test ran"
    failed = max(failed, bool(fault))
    seconds = time.monotonic() - start
    return Result(job, max(started - failed, 0), failed, seconds, output + fault)


def report(result: Result) -> None:
    if result.failed or Logs.verbose:
        print(result.output)
    verdict = "FAIL" if result.failed else "ok"
    cases = f"{result.passed}/{result.passed + result.failed}"
    print(f"{verdict:4} {cases:>7} {result.seconds:5.1f} s  {result.job.name}")
    sys.stdout.flush()


def run_all(jobs: list[Job], cwd: str, env: dict[str, str] | None = None) -> None:
    """Run the jobs, print the totals, and end the process if any failed."""
    results = []
    with ThreadPoolExecutor(Options.options.jobs) as pool:
        futures = [pool.submit(run, job, cwd, env or dict(os.environ)) for job in jobs]
        try:
            for future in as_completed(futures):
                results.append(future.result())
                report(results[-1])
        finally:
            pool.shutdown(cancel_futures=True)

    failures = [result.job.name for result in results if result.failed]
    if failures:
        print("Failed:", *failures, sep="\n  ")
    passed = sum(result.passed for result in results)
    print(f"{passed} passed, {sum(result.failed for result in results)} failed")
    sys.stdout.flush()
    if failures:
        sys.exit(1)
