"""An X display of a test's own."""

import contextlib
import os
import subprocess
from pathlib import Path
from typing import Iterator
from unittest import mock

from tacet_jack import background

GTK_ALONE = {
    "DBUS_SESSION_BUS_ADDRESS": "disabled:",
    "GDK_BACKEND": "x11",
    "GDK_SCALE": "1",
    "GSETTINGS_BACKEND": "memory",
    "NO_AT_BRIDGE": "1",
}


@contextlib.contextmanager
def display(folder: Path) -> Iterator[None]:
    """Start Xvfb with its screen in `folder`, for hosts that see the tests' bundles."""
    line = "Xvfb -displayfd 1 -screen 0 1280x900x24 -nolisten tcp -noreset -fbdir"
    with background(*line.split(), folder, stdout=subprocess.PIPE) as server:
        assert server.stdout
        settings = {
            "DISPLAY": f":{int(server.stdout.readline())}",
            "LV2_PATH": "{TACET_BUILD}/test-lv2:{LV2_PATH}".format_map(os.environ),
            "XDG_DATA_HOME": str(folder),
        }
        with mock.patch.dict(os.environ, GTK_ALONE | settings):
            yield
