"""Runs `tacet check` on the test bundles, and reads its report."""

import os
import re
import subprocess
from pathlib import Path

BUILD = Path(os.environ["TACET_BUILD"])
BUNDLES = BUILD / "test-lv2"


def check(
    *arguments: str | Path, flaw: str = "", path: str | Path = BUNDLES, **env: str
) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [os.environ["TACET"], "check", *arguments],
        env={**os.environ, "FLAW": flaw, "LV2_PATH": str(path), **env},
        capture_output=True,
        text=True,
    )


def names(word: str, output: str) -> set[str]:
    """The checks whose lines begin with `word`."""
    return set(re.findall(rf"^{word} +(\S+)", output, re.MULTILINE))


def line_of(source: str, remark: str) -> str:
    """FILE:LINE of the line that ends in this remark."""
    lines = Path(__file__).with_name(source).read_text().splitlines()
    (number,) = [n for n, line in enumerate(lines, 1) if line.endswith(f"// {remark}")]
    return f"{source}:{number}"
