"""Runs an installed tacet-faust over a folder of programs, such as Faust's examples.

    PYTHONPATH=host-test/tests/python_helpers python3 plugins/faust/test/survey.py \\
      PREFIX /usr/share/faust/examples

An instrument passes if a chord sounds. An effect passes if it gives, within -80 dB of
its peak or of full scale, what Faust's unchanged C gives. Neither may log anything.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from tacet_midi import note, write_midi
from tacet_sound import Samples, peak, read_wav, write_wav

FRAMES = 24000
NOISE = np.random.default_rng(1).uniform(-0.25, 0.25, FRAMES).astype(np.float32)

# Reads one channel, which goes to every input, and writes the outputs in turn.
REFERENCE = f"""
#include <stdio.h>
#include <faust/gui/CInterface.h>
static int min(int a, int b) {{ return a < b ? a : b; }}
static int max(int a, int b) {{ return a > b ? a : b; }}
#include "faust.c"
int main(void) {{
  static float in[{FRAMES}], out[8][{FRAMES}];
  float *ins[8], *outs[8];
  for (int c = 0; c < 8; ++c) ins[c] = in, outs[c] = out[c];
  mydsp* dsp = newmydsp();
  initmydsp(dsp, 48000);
  if (fread(in, sizeof(in), 1, stdin)) computemydsp(dsp, {FRAMES}, ins, outs);
  fwrite(out, sizeof(out[0]), getNumOutputsmydsp(dsp), stdout);
}}
"""


class Failure(Exception):
    """Why a program does not pass."""


def run(*command: object, given: bytes = b"") -> "subprocess.CompletedProcess[bytes]":
    result = subprocess.run(list(map(str, command)), input=given, capture_output=True)
    if result.returncode:
        lines = result.stderr.decode(errors="replace").splitlines() or ["crashed"]
        raise Failure(next((line for line in lines if "error" in line), lines[0]))
    return result


def reference(source: Path, work: Path) -> Samples:
    (work / "main.c").write_text(REFERENCE)
    run("faust", "-lang", "c", "-I", source.parent, source, "-o", work / "faust.c")
    flags = ["-w", "-fwrapv", "-ffp-contract=off", f"-I{source.parent}"]
    run("cc", *flags, work / "main.c", "-o", work / "main", "-lm")
    output = run(work / "main", given=NOISE.tobytes()).stdout
    return np.frombuffer(output, np.float32).reshape(-1, FRAMES).T.astype(float)


def try_program(prefix: Path, source: Path, work: Path) -> str:
    """Return the kind of plugin, if it passes."""
    run(prefix / "bin/tacet-faust", source, "-o", work)
    bundle = next(work.glob("*.lv2"))
    turtle = (bundle / "plugin.ttl").read_text()
    is_instrument = '"max_voices"' in turtle
    command = [prefix / "bin/tacet", "render", bundle, "-o", work / "out.wav", "--json"]
    if is_instrument:
        chord = [event for key in (48, 60, 67) for event in note(key, 0.01, 0.3)]
        command += ["--midi", write_midi(work / "in.mid", chord)]
    if inputs := turtle.count("lv2:InputPort , lv2:AudioPort"):
        channels = np.column_stack([NOISE.astype(float)] * inputs)
        command += ["--audio", write_wav(work / "in.wav", channels)]
    result = run(*command, "--length", FRAMES / 48000)
    samples, _ = read_wav(work / "out.wav")

    log = [line for line in result.stderr.decode().splitlines() if "clip" not in line]
    if log or json.loads(result.stdout)["failed_allocations"]:
        raise Failure("".join(log[:1]) or "an allocation failed")
    if is_instrument:
        if peak(samples) < 1e-4:
            raise Failure("the chord is silent")
        return "instrument"
    expected = reference(source, work)
    if not peak(samples - expected) <= 1e-4 * max(peak(expected), 1):
        raise Failure("differs from Faust's own C")
    return "effect"


def main(prefix: Path, folder: Path) -> None:
    os.environ.setdefault("CFLAGS", "-O0")
    results: Counter[str] = Counter()
    for source in sorted(folder.rglob("*.dsp")):
        with tempfile.TemporaryDirectory() as work:
            try:
                result = remark = try_program(prefix, source, Path(work))
            except Failure as failure:
                result, remark = "failed", f"FAILED: {failure}"
        results[result] += 1
        print(f"{source.relative_to(folder)}: {remark}", flush=True)
    print(dict(results))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
