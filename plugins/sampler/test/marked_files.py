"""Write sound files with the chunks that mark a root note and a loop."""

import struct
import subprocess
from pathlib import Path
from typing import Iterable

import numpy as np
from tacet_sound import Samples

FORWARD, ALTERNATING, BACKWARD = range(3)


def chunk(name: bytes, body: bytes, order: str = "<") -> bytes:
    return name + struct.pack(order + "I", len(body)) + body + bytes(len(body) % 2)


def smpl(
    note: int = 60, cents: float = 0, loop: tuple[int, ...] = (), kind: int = FORWARD
) -> bytes:
    fields = [0, 0, 0, note, round(cents / 100 * 2**32), 0, 0, int(bool(loop)), 0]
    if loop:
        fields += [0, kind, loop[0], loop[1] - 1, 0, 0]
    return chunk(b"smpl", struct.pack(f"<{len(fields)}I", *fields))


def inst(note: int, detune: int) -> bytes:
    return chunk(b"inst", struct.pack("Bb5B", note, detune, 0, 0, 127, 1, 127))


def aiff_marks(
    note: int = 60,
    detune: int = 0,
    loop: tuple[int, int] = (0, 0),
    mode: int = 0,
    last_marker: int = 9,
) -> list[bytes]:
    markers = struct.pack(">H", 3)
    for id, frame, name in [(4, 1, b"hit"), (9, loop[1], b"to"), (7, loop[0], b"")]:
        text = bytes([len(name)]) + name
        markers += struct.pack(">HI", id, frame) + text + bytes(len(text) % 2)
    fields = note, detune, 0, 127, 1, 127, 0, mode, 7, last_marker, 0, 0, 0
    instrument = struct.pack(">Bb4B7h", *fields)
    return [chunk(b"INST", instrument, ">"), chunk(b"MARK", markers, ">")]


def pcm(sound: Samples, order: str) -> bytes:
    return bytes(np.round(sound * 32767).astype(order + "i2").tobytes())


def write_wav(path: Path, sound: Samples, *chunks: bytes) -> Path:
    form = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, 48000, 96000, 2, 16))
    body = form + chunk(b"data", pcm(sound, "<")) + b"".join(chunks)
    path.write_bytes(chunk(b"RIFF", b"WAVE" + body))
    return path


def write_aiff(path: Path, sound: Samples, *chunks: bytes) -> Path:
    rate = struct.pack(">HQ", 0x400E, 48000 << 48)
    form = chunk(b"COMM", struct.pack(">HIH", 1, len(sound), 16) + rate, ">")
    body = form + b"".join(chunks) + chunk(b"SSND", bytes(8) + pcm(sound, ">"), ">")
    path.write_bytes(chunk(b"FORM", b"AIFF" + body, ">"))
    return path


def write_flac(
    path: Path,
    sound: Samples,
    *chunks: bytes,
    origin: bytes = b"riff",
    tags: Iterable[str] = (),
) -> Path:
    """Keep `chunks` as `flac --keep-foreign-metadata` does."""
    comments = [word for tag in tags for word in ("--add-comment", tag)]
    wav = write_wav(path.with_suffix(".wav"), sound)
    subprocess.run(["sox", "-D", wav, *comments, path], check=True)
    blocks = b"".join(
        b"\2" + (len(body) + 4).to_bytes(3, "big") + origin + body for body in chunks
    )
    data = path.read_bytes()
    path.write_bytes(data[:42] + blocks + data[42:])
    return path
