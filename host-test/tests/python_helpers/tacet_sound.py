"""Make, read and measure sound, held in numpy arrays."""

import struct
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]

RATE = 48000


def sine(
    frequency: float, seconds: float, level: float = 0.5, rate: int = RATE
) -> Samples:
    """Return one channel of a sine wave."""
    time = np.arange(round(seconds * rate)) / rate
    return np.asarray(level * np.sin(2 * np.pi * frequency * time))


def write_wav(path: Path, samples: Samples, rate: int = RATE) -> Path:
    """Write a float WAV file from one channel, or from frames by channels."""
    channels = 1 if samples.ndim == 1 else samples.shape[1]
    data = samples.astype("<f4").tobytes()
    size = 4 * channels
    fields = struct.pack("<HHIIHH", 3, channels, rate, rate * size, size, 32)
    body = b"WAVEfmt " + struct.pack("<I", len(fields)) + fields
    body += b"data" + struct.pack("<I", len(data)) + data
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    return path


def read_wav(path: Path) -> tuple[Samples, int]:
    """Return the frames by channels, and the rate, of a float WAV file."""
    data = path.read_bytes()
    chunks = {}
    at = 12
    while at + 8 <= len(data):
        name, size = struct.unpack_from("<4sI", data, at)
        start, at = at + 8, at + 8 + size + size % 2
        chunks[name] = data[start:][:size]
    tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunks[b"fmt "])
    if (tag, bits) != (3, 32):
        raise ValueError(f"{path} does not hold 32-bit floats")
    samples = np.frombuffer(chunks[b"data"], "<f4").astype(np.float64)
    return samples.reshape(-1, channels), rate


def decibels(level: float) -> float:
    """Return a level in dB; silence is -400."""
    return float(20 * np.log10(max(level, 1e-20)))


def peak(samples: Samples) -> float:
    """Return the largest magnitude."""
    return float(np.max(np.abs(samples), initial=0.0))


def rms(samples: Samples) -> float:
    """Return the root mean square."""
    return float(np.sqrt(np.mean(np.square(samples))))


def key_frequency(key: float) -> float:
    """Return a MIDI key's frequency in equal temperament."""
    return float(440 * 2 ** ((key - 69) / 12))


def cents(frequency: float, reference: float) -> float:
    """Return how far one frequency lies above another."""
    return float(1200 * np.log2(frequency / reference))


def spectrum(signal: Samples, rate: int = RATE) -> tuple[Samples, Samples]:
    """Return frequencies and their levels in dBFS, for one channel.

    A partial is 10 / seconds Hz wide, and leaks less than -100 dB beyond that.
    """
    window = np.kaiser(len(signal), 14)
    size = 4 << len(signal).bit_length()
    levels = np.abs(np.fft.rfft(signal * window, size)) * 2 / np.sum(window)
    return np.fft.rfftfreq(size, 1 / rate), 20 * np.log10(np.maximum(levels, 1e-20))


def pitch(signal: Samples, near: float = 0, rate: int = RATE) -> float:
    """Return the frequency of the strongest partial, to well within a cent.

    With `near`, only the three semitones to either side of it are searched.
    """
    frequencies, levels = spectrum(signal, rate)
    low, high = (near / 2**0.25, near * 2**0.25) if near else (10, rate / 2 - 10)
    within = (frequencies >= low) & (frequencies <= high)
    top = int(np.argmax(np.where(within, levels, -np.inf)))
    before, at, after = levels[top - 1], levels[top], levels[top + 1]
    if at < max(before, after, np.max(levels) - 60, -140):
        raise ValueError(f"there is no partial between {low:.1f} and {high:.1f} Hz")
    offset = 0.5 * (before - after) / (before - 2 * at + after)
    return float((top + offset) * frequencies[1])


def inharmonic_level(signal: Samples, fundamental: float, rate: int = RATE) -> float:
    """Return the strongest partial that is no harmonic, in dB below the strongest."""
    frequencies, levels = spectrum(signal, rate)
    distance = np.abs(frequencies - fundamental * np.round(frequencies / fundamental))
    between = distance > 6 * rate / len(signal)
    return float(np.max(levels[between]) - np.max(levels))


def click_level(signal: Samples, above: float = 8000, rate: int = RATE) -> float:
    """Return the peak above a frequency in dBFS, for a sound that has nothing there.

    A step of height h gives about h / 3. The first and last 64 frames do not count.
    """
    taps = np.arange(-64, 65)
    kernel = -np.sinc(2 * above / rate * taps) * np.kaiser(len(taps), 12)
    kernel /= -np.sum(kernel)
    kernel[len(taps) // 2] += 1
    return decibels(peak(np.convolve(signal, kernel, "valid")))


def envelope(signal: Samples, seconds: float = 0.005, rate: int = RATE) -> Samples:
    """Return the peak of each successive stretch of `seconds`."""
    size = round(seconds * rate)
    whole = len(signal) // size * size
    return np.asarray(np.max(np.abs(signal[:whole]).reshape(-1, size), axis=1))
