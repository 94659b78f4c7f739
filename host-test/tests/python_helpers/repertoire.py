"""What each of our plugins is given in a real host, and how it must then sound."""

import os
import subprocess
import wave
from pathlib import Path

import numpy as np
from tacet_sound import peak, read_wav

BUILD = Path(os.environ["TACET_BUILD"])

INSTRUMENTS = ["dtmf", "poly", "pluck", "swarm", "sampler", "scheme"]
EFFECTS = ["grains", "tuning", "looper"]
PLUGINS = INSTRUMENTS + EFFECTS

SAMPLE = BUILD / "host-test/tests/every_plugin/tone.wav"
SAMPLE_HZ = 500.0
SCALE = BUILD / "host-test/tests/every_plugin/wide.scl"
FILES = {"sampler": ("sample", SAMPLE), "tuning": ("scale", SCALE)}

KEY = 62
MIDDLE_C_HZ = 440 * 2 ** (-9 / 12)
QUIET = 1e-3

PREFIXES = """\
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix pset: <http://lv2plug.in/ns/ext/presets#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix state: <http://lv2plug.in/ns/ext/state#> .
"""


def uri(name: str) -> str:
    return f"urn:tacet:{name}"


def bundle(name: str) -> Path:
    return BUILD / f"lv2/tacet-{name}.lv2"


def preset(subject: str, name: str, parameter: str, file: Path) -> str:
    """Return the Turtle of a preset, labelled "File", that loads a file."""
    return (
        f"{PREFIXES}<{subject}> a pset:Preset ; lv2:appliesTo <{uri(name)}> ;\n"
        f'  rdfs:label "File" ;\n'
        f"  state:state [ <{uri(name)}#{parameter}> <{file.as_uri()}> ] .\n"
    )


def pitches(name: str, tuned: bool = False) -> list[float]:
    """Return the partials of KEY, in equal temperament or else tuned to SCALE."""
    ratio = 2 ** ((KEY - 60) / (6 if tuned else 12))
    if name == "dtmf":
        return [697.0, 1477.0]
    return [ratio * (SAMPLE_HZ if name == "sampler" else MIDDLE_C_HZ)]


class Sound:
    """The first channel of a WAV file of floats or of 16-bit integers."""

    def __init__(self, path: Path) -> None:
        try:
            frames, self.rate = read_wav(path)
        except ValueError:
            with wave.open(str(path)) as file:
                data = np.frombuffer(file.readframes(file.getnframes()), "<i2")
                frames = data.reshape(-1, file.getnchannels()) / 32768
                self.rate = file.getframerate()
        self.samples = frames[:, 0]
        self.peak = peak(self.samples)

    def power_near(self, hertz: float) -> float:
        """Return the power within half a semitone, as a share of the whole."""
        power = np.abs(np.fft.rfft(self.samples * np.hanning(len(self.samples)))) ** 2
        bins = np.fft.rfftfreq(len(self.samples), 1 / self.rate)
        near = (bins > hertz * 2 ** (-1 / 24)) & (bins < hertz * 2 ** (1 / 24))
        return float(power[near].sum() / power.sum())

    def fault(self, partials: list[float]) -> str:
        """Return what is wrong with a sound that should have these partials."""
        if not QUIET < self.peak < 0.999:
            return f"the peak is {self.peak:.4f}"
        for hertz in partials:
            share = self.power_near(hertz)
            beside = max(self.power_near(hertz * 2 ** (s / 12)) for s in (-2, 2))
            if share < max(0.02, 4 * beside):
                return f"{share:.1%} is at {hertz:.0f} Hz and {beside:.1%} a tone away"
        return ""


def run(*command: str | Path, **env: str) -> subprocess.CompletedProcess[str]:
    """Run a command, with its errors among its output."""
    return subprocess.run(
        command,
        env={**os.environ, **env},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
