"""Builds a bundle that stands alone, against the Tacet that this is installed with."""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from .reader import Error
from .translation import RUNTIME

LIBDIR = RUNTIME.parents[2]
COLLECTOR = "libtacet.so.0"
PACKAGES = ["tacet-bdw", "tacet-lv2"]

CFLAGS = """
    -O2 -std=c11 -D_GNU_SOURCE -fPIC -fvisibility=hidden
    -ffp-contract=off -fno-math-errno
""".split()
PROGRAM_FLAGS = ["-w", "-fno-strict-aliasing", "-fwrapv"]
LDFLAGS = ["-Wl,-z,now,-z,relro,-z,defs,--as-needed,--gc-sections,-rpath,$ORIGIN"]


def run(command: list[str], folder: Path, **variables: str) -> str:
    result = subprocess.run(
        command, cwd=folder, env=os.environ | variables, stdout=subprocess.PIPE
    )
    if result.returncode:
        raise Error(f"{Path(command[0]).name} failed")
    return os.fsdecode(result.stdout)


def pkg_config(option: str) -> list[str]:
    path = f"{LIBDIR / 'pkgconfig'}:{os.environ.get('PKG_CONFIG_PATH', '')}"
    flags = run(["pkg-config", option, *PACKAGES], LIBDIR, PKG_CONFIG_PATH=path)
    return shlex.split(flags)


def compile_bundle(code: str, binary: str, work: Path) -> Path:
    """Build the bundle in a folder below `work`, and return that."""
    bundle = work / "bundle"
    bundle.mkdir()
    (work / "program.c").write_text(code)
    (work / "exports.map").write_text("{ global: lv2_descriptor; local: *; };\n")

    cc = shlex.split(os.environ.get("CC", "cc"))
    compiler = [*cc, "-c", *CFLAGS, f"-I{RUNTIME}", *pkg_config("--cflags")]
    run([*compiler, *PROGRAM_FLAGS, "program.c"], work)
    run([*compiler, *map(str, RUNTIME.glob("*.c"))], work)
    objects = sorted(path.name for path in work.glob("*.o"))
    linker = [*cc, *LDFLAGS, *objects, *pkg_config("--libs")]
    shared = ["-shared", "-Wl,--version-script=exports.map"]
    run([*linker, *shared, "-o", f"bundle/{binary}"], work)
    shutil.copy(LIBDIR / COLLECTOR, bundle)

    # Linked as a program, a plugin of the kit writes its own Turtle.
    run([*linker, "-o", "describe"], work)
    run(["./describe", "bundle", binary], work, LD_LIBRARY_PATH="bundle")
    return bundle


def build(code: str, name: str, destination: Path) -> None:
    """Write the bundle `destination`. A failure leaves an earlier one as it was."""
    if not (LIBDIR / COLLECTOR).exists():
        raise Error("making a bundle needs an installed Tacet: run `./waf install`")
    destination.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".tacet-", dir=destination.parent) as work:
        bundle = compile_bundle(code, f"{name}.so", Path(work).resolve())
        destination.mkdir(exist_ok=True)
        for path in bundle.iterdir():
            path.replace(destination / path.name)  # A host may have the old one mapped.
