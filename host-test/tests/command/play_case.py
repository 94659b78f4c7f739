"""The base of the tests of `tacet play`, which have a JACK server of their own."""

import contextlib
import json
import os
import pty
import select
import signal
import subprocess
import wave
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Iterator
from unittest import mock

import numpy as np
import tacet_jack
from probe_case import ProbeCase
from tacet_jack import PATIENCE, background, jack, wait_until
from tacet_sound import Samples
from tacet_test import BUILD, TACET

HELPERS = BUILD / "host-test/tests/command"


def preloading(library: str) -> Any:
    """Return a context in which programs start with a library of these tests."""
    return mock.patch.dict(
        os.environ, LD_PRELOAD=f"lib{library}.so", LD_LIBRARY_PATH=str(HELPERS)
    )


def read_take(path: Path) -> Samples:
    with wave.open(str(path)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2") / 32768


class PlayCase(ProbeCase):
    def setUp(self) -> None:
        super().setUp()
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.server = self.stack.enter_context(tacet_jack.server())

    def spawn(self, *command: object, **options: Any) -> "subprocess.Popen[str]":
        process = background(*command, cwd=self.folder, **options)
        return self.stack.enter_context(process)

    def start(self, *arguments: object) -> None:
        """Start playing on a terminal, and wait for the status line."""
        self.screen, terminal = pty.openpty()
        self.stack.callback(os.close, self.screen)
        line = [TACET, "play", "--json", *arguments]
        self.player = self.spawn(*line, stdout=subprocess.PIPE, stderr=terminal)
        os.close(terminal)
        self.shown = ""
        self.wait_for("xruns")

    def wait_for(self, text: str) -> None:
        with contextlib.suppress(OSError):  # How a closed terminal ends
            for _ in range(PATIENCE * 10):
                if text in self.shown:
                    break
                if select.select([self.screen], [], [], 0.1)[0]:
                    self.shown += os.read(self.screen, 4096).decode(errors="replace")
        self.assertIn(text, self.shown)

    def finish(self, status: int = 0) -> Any:
        output = self.player.communicate(timeout=PATIENCE)[0]
        self.assertEqual(self.player.returncode, status)
        return json.loads(output)

    def record(self, port: str) -> Samples:
        path = self.folder / "recorded.wav"
        jack("rec", "-f", path, "-d", 1, "-B", 65536, port)
        return read_take(path)[:48000]

    @contextlib.contextmanager
    def recording(self, port: str) -> Iterator[SimpleNamespace]:
        """Record during the block. The result's `sound` is there after it."""
        path = self.folder / "recording.wav"
        take = SimpleNamespace()
        recorder = self.spawn("jack_rec", "-f", path, "-d", 600, "-B", 1 << 20, port)
        wait_until(lambda: path.exists() and path.stat().st_size > 9600, "jack_rec")
        yield take
        recorder.send_signal(signal.SIGKILL)
        recorder.wait()
        data = path.read_bytes()[4096:]  # Past a header that is never completed
        take.sound = np.frombuffer(data, "<i2", len(data) // 2) / 32768
