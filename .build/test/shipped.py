"""What the tests of bundles, installs and archives have in common."""

import os
import subprocess
from pathlib import Path

SOURCE = Path(os.environ["TACET_SOURCE"])
BUILD = Path(os.environ["TACET_BUILD"])
PLUGINS = "dtmf poly pluck swarm grains sampler tuning looper scheme".split()


def run(*command: str | Path, cwd: Path | None = None, **env: str) -> str:
    """Run a command as a user would, with none of the tests' own settings."""
    ours = ("TACET", "LV2_", "PYTHON", "LD_")
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
    result = subprocess.run(
        command,
        cwd=cwd,
        env={**inherited, **env},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if result.returncode:
        raise AssertionError(f"{command} failed:\n{result.stdout}")
    return result.stdout


def waf(project: Path, *arguments: str, **env: str) -> str:
    env["WAFDIR"] = os.environ["TACET_WAFDIR"]
    return run("./waf", *arguments, cwd=project, **env)


def exports(binary: Path) -> list[str]:
    return run("nm", "-D", "--defined-only", "--format=just-symbols", binary).split()


def files_below(folder: Path) -> list[Path]:
    return sorted(p for p in folder.rglob("*") if p.is_file() or p.is_symlink())


def bundle_faults(binary: Path, *secrets: Path) -> list[str]:
    """List what keeps this plugin's bundle from standing alone."""
    faults = []
    if exports(binary) != ["lv2_descriptor"]:
        faults.append(f"it exports {exports(binary)}")
    dynamic = run("readelf", "-d", binary, LC_ALL="C")
    faults += [
        f"it lacks {want}" for want in ("[$ORIGIN]", "NOW") if want not in dynamic
    ]
    if run("ldd", binary).count(f"=> {binary.parent}/libtacet") != 2:
        faults.append("it does not load the collector beside it")
    for path in files_below(binary.parent):
        if path.is_symlink():
            faults.append(f"{path.name} is a link")
        faults += [
            f"{path.name} holds {secret}"
            for secret in secrets
            if bytes(secret) + b"/" in path.read_bytes()
        ]
    return faults
