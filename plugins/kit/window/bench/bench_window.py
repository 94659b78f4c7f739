"""What an idle window adds to jalv's interface thread, beside an empty interface."""

import contextlib
import json
import sys
import tempfile
import time
from pathlib import Path

import tacet_jack
from tacet_xvfb import display

PLUGINS = "dtmf poly pluck swarm grains sampler tuning looper scheme".split()
EMPTY = "urn:test:own"


def cpu_seconds(process: int) -> float:
    return int(Path(f"/proc/{process}/schedstat").read_text().split()[0]) * 1e-9


def percents_of_a_core(uris: list[str], seconds: float) -> list[float]:
    """Watch all at once, each on a display of its own so that none is covered."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(tacet_jack.server())
        hosts = []
        for uri in uris:
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            stack.enter_context(display(Path(folder)))
            hosts.append(stack.enter_context(tacet_jack.background("jalv.gtk3", uri)))
            time.sleep(seconds / 10)

        time.sleep(seconds / 2)
        before = [cpu_seconds(host.pid) for host in hosts]
        time.sleep(seconds)
        after = [cpu_seconds(host.pid) for host in hosts]
        for uri, host in zip(uris, hosts):
            if host.poll() is not None:
                sys.exit(f"jalv.gtk3 cannot run {uri}")
    return [100 * (end - start) / seconds for start, end in zip(before, after)]


def main() -> None:
    names, seconds = (PLUGINS[:1], 0.5) if "--smoke" in sys.argv else (PLUGINS, 8)
    uris = [EMPTY, *(f"urn:tacet:{name}" for name in names)]
    empty, *wholes = percents_of_a_core(uris, seconds)
    for name, whole in zip(names, wholes):
        measure = {"measure": f"idle window, {name}", "value": whole - empty}
        detail = f"beyond the {empty:.2f}% of jalv with an empty interface"
        target = {"unit": "% of a core", "at_most": 1.0, "detail": detail}
        print(json.dumps(measure | target))


if __name__ == "__main__":
    main()
