"""A JACK server of a test's own, and the programs that join it."""

import contextlib
import fcntl
import os
import subprocess
import sys
import time
from typing import Any, Callable, Iterator
from unittest import mock

RATE = 48000
PATIENCE = 60  # Seconds
ATTEMPTS = 8
SERVER_STALLED = "JackSocketClientChannel read fail"
SOCKETS = "/dev/shm"


def wait_until(condition: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"Gave up waiting for {what}")
        time.sleep(0.05)


def run_tool(line: list[str]) -> "subprocess.CompletedProcess[str]":
    # JACK 2 can deadlock a client that closes just as another one comes or goes.
    # The server then waits for that client, and meanwhile answers no new one.
    for _ in range(ATTEMPTS):
        with contextlib.suppress(subprocess.TimeoutExpired):
            result = subprocess.run(line, capture_output=True, text=True, timeout=15)
            if not result.returncode or SERVER_STALLED not in result.stderr:
                return result
    raise AssertionError(f"{line} hung or got no answer {ATTEMPTS} times")


def jack(tool: str, *arguments: object, check: bool = True) -> str:
    """Run jack_TOOL, and return its output."""
    line = [f"jack_{tool}", *map(str, arguments)]
    result = run_tool(line)
    if check and result.returncode:
        raise AssertionError(f"{line} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def connect(source: str, destination: str) -> None:
    """Connect two ports, once their clients are there and active."""
    line = [sys.executable, "-B", "-m", "tacet_connect", source, destination]
    result = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)
    if result.returncode:
        raise AssertionError(f"{line} failed:\n{result.stderr}")


@contextlib.contextmanager
def background(*command: object, **options: Any) -> Iterator["subprocess.Popen[str]"]:
    """Keep a program running, but no longer than the test, even if that is killed."""
    line = ["setpriv", "--pdeathsig", "TERM", *map(str, command)]
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **options}
    with subprocess.Popen(line, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(timeout=10)
            except subprocess.TimeoutExpired:
                process.kill()


@contextlib.contextmanager
def sole_use_of_sockets() -> Iterator[None]:
    """JACK 2 names a client's socket without its server, so namesakes would collide."""
    folder = os.open(SOCKETS, os.O_RDONLY)
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)
        yield
    finally:
        os.close(folder)


@contextlib.contextmanager
def server() -> Iterator["subprocess.Popen[str]"]:
    """Start a server, and make it the one that clients join."""
    name = f"tacet-test-{os.getpid()}"
    # A synchronous server waits for a late client, so an xrun drops no audio.
    line = f"jackd --name {name} --no-realtime --sync --timeout 20000"
    line += f" -d dummy -r {RATE} -p 512"
    with (
        sole_use_of_sockets(),
        mock.patch.dict(os.environ, JACK_DEFAULT_SERVER=name, JACK_NO_START_SERVER="1"),
        background(*line.split()) as process,
    ):
        wait_until(lambda: "playback" in jack("lsp", check=False), "the JACK server")
        yield process
