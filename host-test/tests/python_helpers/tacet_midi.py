"""Write standard MIDI files from messages timed in seconds."""

import struct
from pathlib import Path
from typing import Iterable, Optional

Event = tuple[float, bytes]

# At the default tempo of 120, a tick is one frame at 48 kHz.
TICKS_PER_SECOND = 48000


def note(
    key: int, start: float, length: float, velocity: int = 100, channel: int = 0
) -> list[Event]:
    """Return a note-on and its note-off."""
    return [
        (start, bytes([0x90 | channel, key, velocity])),
        (start + length, bytes([0x80 | channel, key, 64])),
    ]


def control(number: int, value: int, time: float, channel: int = 0) -> list[Event]:
    """Return a control change."""
    return [(time, bytes([0xB0 | channel, number, value]))]


def bend(amount: float, time: float, channel: int = 0) -> list[Event]:
    """Return a pitch bend, from -1 to 1."""
    value = min(round(8192 * (1 + amount)), 16383)
    return [(time, bytes([0xE0 | channel, value & 0x7F, value >> 7]))]


def tempo(bpm: float, time: float) -> list[Event]:
    """Return a change of tempo, after which times are no longer seconds."""
    return [(time, b"\xff\x51\x03" + round(60e6 / bpm).to_bytes(3, "big"))]


def metre(beats: int, unit: int, time: float) -> list[Event]:
    """Return a time signature."""
    return [(time, bytes([0xFF, 0x58, 4, beats, unit.bit_length() - 1, 24, 8]))]


def _quantity(value: int) -> bytes:
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(value & 0x7F | 0x80)
    return bytes(reversed(groups))


def write_midi(
    path: Path, events: Iterable[Event], end: Optional[float] = None
) -> Path:
    """Write a format 0 file. Events of one time keep their order."""
    ticked = [(round(time * TICKS_PER_SECOND), data) for time, data in events]
    ticked.sort(key=lambda event: event[0])
    last = ticked[-1][0] if ticked else 0
    ticked.append((max(last, round((end or 0) * TICKS_PER_SECOND)), b"\xff\x2f\x00"))

    track = bytearray()
    now = 0
    for tick, data in ticked:
        if data[0] == 0xF0:
            data = data[:1] + _quantity(len(data) - 1) + data[1:]
        track += _quantity(tick - now) + data
        now = tick
    header = struct.pack(">4sIHHH", b"MThd", 6, 0, 1, TICKS_PER_SECOND // 2)
    path.write_bytes(header + struct.pack(">4sI", b"MTrk", len(track)) + track)
    return path
