"""The demo: a barcarolle in D minor. Usage: demo_piece.py TACET FOLDER.

Three instruments play the same notes. Plucked strings begin alone, a swarm gathers
around the notes that they hold, and a pad joins for the second verse.
"""

import shlex
import subprocess
import sys
from pathlib import Path

from tacet_midi import Event, note, write_midi

EIGHTH = 0.3  # Seconds; six make a bar

# Each bar: a chord from the bass up, and the tune as pitches with their eighths.
BARS = [
    ("D2 A2 F3 A3 D4", ""),
    ("D2 A2 E3 A3 F4", ""),
    ("D2 A2 F3 A3 D4", "A4:3 D5:2 E5:1"),
    ("Bb1 F3 Bb3 D4 F4", "F5:3 D5:3"),
    ("F2 C3 A3 C4 F4", "C5:2 A4:1 C5:2 F5:1"),
    ("C2 G2 E3 G3 C4", "E5:5 C5:1"),
    ("G2 D3 Bb3 D4 G4", "D5:2 Bb4:1 G5:2 F5:1"),
    ("F2 D3 A3 D4 F4", "F5:2 E5:1 D5:3"),
    ("Bb1 F3 A3 D4 F4", "D5:2 C5:1 Bb4:2 D5:1"),
    ("A1 E3 A3 C#4 E4", "C#5:3 E5:3"),
    ("D2 A2 F3 A3 D4", "F5:3 A5:2 G5:1"),
    ("Bb1 F3 Bb3 D4 F4", "F5:2 D5:1 Bb5:3"),
    ("A1 F3 A3 C4 F4", "A5:2 G5:1 F5:2 A5:1"),
    ("C2 G2 E3 G3 C4", "G5:5 E5:1"),
    ("G2 D3 Bb3 D4 G4", "Bb5:2 A5:1 G5:2 D5:1"),
    ("A1 E3 G3 C#4 E4", "E5:3 D5:2 C#5:1"),
]
LAST_CHORD = "D2 A2 D3 F#3 A3 D4 F#4 A4 D5"
ROCKING = [(0, 84), (1, 56), (2, 62), (4, 70), (3, 58), (2, 52)]  # Chord note, velocity

SOUND = {
    "pluck.volume": 8,
    "pluck.release": 1.2,
    "pluck.reverb": 30,
    "pluck.reverb_time": 2.8,
    "swarm.volume": -60,
    "swarm.release": 0.7,
    "poly.volume": -60,
    "poly.release": 0.8,
}
PRESETS = ["pluck.Harp", "swarm.Choir", "poly.Warm pad"]
ENTRIES = [  # Bar, control, value
    (2, "swarm.volume", -12),
    (4, "swarm.volume", -7),
    (6, "swarm.volume", -3),
    (9, "poly.volume", -11),
    (10, "poly.volume", -4),
    (10, "swarm.volume", 0),
    (16, "swarm.scatter", 30),
    (16, "swarm.release", 3),
    (16, "pluck.release", 5),
]


def key(name: str) -> int:
    """Return the MIDI key of a name such as Bb3."""
    step = "C.D.EF.G.A.B".index(name[0]) + name.count("#") - name.count("b")
    return step + 12 * (int(name[-1]) + 1)


def seconds(eighths: float) -> float:
    """Return when an eighth falls. The last two bars slow down."""
    slowing = min(max(eighths - 6 * (len(BARS) - 2), 0), 12)
    return EIGHTH * (eighths + slowing**2 / 60)


def play(name: str, start: float, end: float, velocity: int, part: int) -> list[Event]:
    """Return a note between two eighths, with a breath before the next."""
    length = seconds(end) - seconds(start) - 0.02
    return note(key(name), seconds(start), length, velocity, part)


def score() -> list[Event]:
    """Return the whole piece."""
    events = []
    for bar, (chord, tune) in enumerate(BARS):
        now = 6 * bar
        for eighth, (index, velocity) in enumerate(ROCKING):
            end = now + (5 if eighth == 2 else 6)  # That string is plucked again
            events += play(chord.split()[index], now + eighth, end, velocity, 0)
        for name, eighths in (word.split(":") for word in tune.split()):
            velocity = 94 + bar + (0 if now % 3 else 10)
            events += play(name, now, now + int(eighths), velocity, 1)
            now += int(eighths)
    last = 6 * len(BARS)
    for index, name in enumerate(LAST_CHORD.split()):
        events += play(name, last + index / 4, last + 10, 66 + 4 * index, 0)
    return events


def main(tacet: str, folder: Path) -> int:
    """Write demo.mid, and render it to demo.wav and demo.svg."""
    line = [tacet, "render", "pluck", "swarm", "poly"]
    line += ["--midi", str(write_midi(folder / "demo.mid", score()))]
    line += ["-o", str(folder / "demo.wav"), "--plot", str(folder / "demo.svg")]
    print(shlex.join(line), "...", flush=True)
    for preset in PRESETS:
        line += ["--preset", preset]
    for name, value in SOUND.items():
        line += ["--set", f"{name}={value}"]
    for bar, name, value in ENTRIES:
        line += ["--at", f"{seconds(6 * bar)}:{name}={value}"]
    return subprocess.call(line)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
