"""What an idle window adds to jalv's interface thread, beside an empty interface."""

import json
import sys
import tempfile
import time
from pathlib import Path

import tacet_jack
from tacet_xvfb import display

PLUGINS = "dtmf poly pluck swarm grains sampler tuning looper scheme".split()
EMPTY = "urn:test:own"


def percent_of_a_core(uri: str, seconds: float) -> float:
    with tacet_jack.server(), tacet_jack.background("jalv.gtk3", uri) as host:
        readings = []
        for pause in (seconds / 2, seconds):
            time.sleep(pause)
            if host.poll() is not None:
                sys.exit(f"jalv.gtk3 cannot run {uri}")
            text = Path(f"/proc/{host.pid}/schedstat").read_text()
            readings.append(int(text.split()[0]) * 1e-9)
    return 100 * (readings[1] - readings[0]) / seconds


def main() -> None:
    smoke = "--smoke" in sys.argv
    with tempfile.TemporaryDirectory() as folder, display(Path(folder)):
        empty = 0.0 if smoke else percent_of_a_core(EMPTY, 5)
        for name in PLUGINS[:1] if smoke else PLUGINS:
            whole = percent_of_a_core(f"urn:tacet:{name}", 0.5 if smoke else 5)
            measure = {"measure": f"idle window, {name}", "value": whole - empty}
            detail = f"beyond the {empty:.2f}% of jalv with an empty interface"
            target = {"unit": "% of a core", "at_most": 1.0, "detail": detail}
            print(json.dumps(measure | target))


if __name__ == "__main__":
    main()
