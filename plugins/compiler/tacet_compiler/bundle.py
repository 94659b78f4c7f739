"""Builds a bundle that stands alone, against the Tacet that this is installed with."""

import os
import shlex
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .source import Error

LIBDIR = Path(__file__).resolve().parents[3]
COLLECTOR = "libtacet.so"  # A link to the file that a plugin needs.
REGISTRY = "libtacet.so.0"

CFLAGS = """
    -O2 -std=c11 -D_GNU_SOURCE -fPIC -fvisibility=hidden
    -ffp-contract=off -fno-math-errno
""".split()
LDFLAGS = ["-Wl,-z,now,-z,relro,-z,defs,--as-needed,--gc-sections,-rpath,$ORIGIN"]


@dataclass
class Program:
    """A plugin as C, and what it is built with."""

    code: str
    flags: list[str]  # For `code` alone.
    runtime: Path  # A folder of C files and headers.
    packages: list[str]  # For pkg-config.


def run(command: list[str], folder: Path, **variables: str) -> str:
    result = subprocess.run(
        command, cwd=folder, env=os.environ | variables, stdout=subprocess.PIPE
    )
    if result.returncode:
        raise Error(f"{Path(command[0]).name} failed")
    return os.fsdecode(result.stdout)


def pkg_config(option: str, packages: list[str]) -> list[str]:
    path = f"{LIBDIR / 'pkgconfig'}:{os.environ.get('PKG_CONFIG_PATH', '')}"
    flags = run(["pkg-config", option, *packages], LIBDIR, PKG_CONFIG_PATH=path)
    return shlex.split(flags)


def compile_bundle(program: Program, binary: str, work: Path) -> Path:
    """Build the bundle in a folder below `work`, and return that."""
    bundle = work / "bundle"
    bundle.mkdir()
    (work / "program.c").write_text(program.code, encoding="utf-8")
    (work / "exports.map").write_text("{ global: lv2_descriptor; local: *; };\n")

    cc = shlex.split(os.environ.get("CC", "cc"))
    own_flags = shlex.split(os.environ.get("CFLAGS", ""))
    includes = [f"-I{program.runtime}", *pkg_config("--cflags", program.packages)]
    compiler = [*cc, "-c", *CFLAGS, *includes]
    run([*compiler, *program.flags, *own_flags, "program.c"], work)
    run([*compiler, *own_flags, *map(str, program.runtime.glob("*.c"))], work)
    objects = sorted(path.name for path in work.glob("*.o"))
    libraries = pkg_config("--libs", program.packages)
    linker = [*cc, *LDFLAGS, *objects, *libraries]
    shared = ["-shared", "-Wl,--version-script=exports.map"]
    run([*linker, *shared, "-o", f"bundle/{binary}"], work)
    shutil.copy((LIBDIR / COLLECTOR).resolve(), bundle)
    shutil.copy(LIBDIR / REGISTRY, bundle)

    # Linked as a program, a plugin of the kit writes its own Turtle.
    run([*linker, "-o", "describe"], work)
    window = pkg_config("--variable=window", ["tacet-lv2"])  # None without cairo.
    run(["./describe", "bundle", binary, *window], work, LD_LIBRARY_PATH="bundle")
    return bundle


def build(program: Program, name: str, destination: Path) -> None:
    """Write the bundle `destination`. A failure leaves an earlier one as it was."""
    if not (LIBDIR / COLLECTOR).exists():
        raise Error("making a bundle needs an installed Tacet: run `./waf install`")
    destination.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".tacet-", dir=destination.parent) as work:
        bundle = compile_bundle(program, f"{name}.so", Path(work).resolve())
        destination.mkdir(exist_ok=True)
        for path in bundle.iterdir():
            path.replace(destination / path.name)  # A host may have the old one mapped.
