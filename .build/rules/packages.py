"""`./waf deps`: installs what the commands after it need and this machine lacks."""

import glob
import os
import shlex
import shutil
import subprocess
import sys
from typing import NamedTuple

from waflib import Context, Options

from . import runner, sysroot


class Need(NamedTuple):
    """Sought by what it provides, so that JACK 1 or a library in /opt will do."""

    package: str  # Debian's name.
    kind: str
    name: str

    def is_met(self) -> bool:
        if self.kind == "program":
            return shutil.which(self.name) is not None
        if self.kind == "library":
            return runner.succeeds(["pkg-config", "--exists", self.name])
        if self.kind == "module":
            return runner.python_with(self.name) is not None
        return bool(glob.glob(self.name))


BUILD = [
    Need("gcc", "program", "cc"),
    Need("libc6-dev", "file", "/usr/include/stdio.h"),
    Need("pkg-config", "program", "pkg-config"),
    Need("lv2-dev", "library", "lv2"),
    Need("liblilv-dev", "library", "lilv-0"),
    Need("libsndfile1-dev", "library", "sndfile"),
    Need("libsamplerate0-dev", "library", "samplerate"),
    Need("libjack-jackd2-dev", "library", "jack"),
    Need("libcairo2-dev", "library", "cairo-xcb"),
    Need("libpango1.0-dev", "library", "pangocairo"),
    Need("x11proto-dev", "library", "xproto"),
]
STALIN = [Need("stalin", "program", "stalin"), Need("libgc-dev", "library", "bdw-gc")]
FAUST = [Need("faust", "program", "faust"), Need("g++", "program", "c++")]
MDA = [Need("mda-lv2", "file", "/usr/lib*/lv2/mda.lv2")]
NUMPY = [Need("python3-numpy", "module", "numpy")]
CMOCKA = [Need("libcmocka-dev", "library", "cmocka")]
MIMALLOC = [Need("libmimalloc-dev", "file", "/usr/include/mimalloc*")]
CXX = [Need("g++", "program", "c++"), Need("dpf-source", "file", "/usr/share/dpf")]
CLANG = [
    Need("clang", "program", "clang"),
    Need("libclang-rt-dev", "file", "/usr/lib*/clang/*/lib/*/libclang_rt.fuzzer*"),
    Need("llvm", "file", "/usr/bin/llvm-symbolizer*"),
]
JALV = [
    Need("jackd2", "program", "jack_midiseq"),
    Need("jalv", "program", "jalv"),
    Need("xvfb", "program", "Xvfb"),
    Need("fonts-dejavu-core", "file", "/usr/share/fonts/*/dejavu/DejaVuSans.ttf"),
]
TEST = [
    *JALV,
    *STALIN,
    *FAUST,
    *MDA,
    *NUMPY,
    *CMOCKA,
    *MIMALLOC,
    *CXX,
    Need("make", "program", "make"),
    Need("valgrind", "program", "valgrind"),
    Need("spin", "program", "spin"),
    Need("ardour", "file", "/usr/bin/ardour*-lua"),
    Need("xdotool", "program", "xdotool"),
    Need("lilv-utils", "program", "lv2info"),
    Need("lv2file", "program", "lv2file"),
    Need("sordi", "program", "sord_validate"),
    Need("sox", "program", "sox"),
    Need("midicsv", "program", "midicsv"),
    Need("openttd-openmsx", "file", "/usr/share/games/openttd/baseset/openmsx/*.mid"),
]
LINTERS = ["clang-format", "clang-tidy", "flake8", "mypy", "shellcheck"]

BY_COMMAND = {
    "test": TEST,
    "shipcheck": [
        *TEST,
        *(Need(name, "program", name) for name in ("git", "cmake", "meson", "clang")),
    ],
    "record": TEST,
    "fuzz": [*CLANG, *CMOCKA],
    "bench": [*JALV, *STALIN, *FAUST, *MDA, *NUMPY, *MIMALLOC],
    "lint": [
        *(Need(name, "program", name) for name in LINTERS),
        *STALIN,
        *NUMPY,
        *CMOCKA,
        *MIMALLOC,
        *CXX,
    ],
}
BY_VARIANT = {
    "asan": CLANG,
    "tsan": CLANG,
    "fuzz": CLANG,
    "aarch64": [
        Need("gcc-aarch64-linux-gnu", "program", "aarch64-linux-gnu-gcc"),
        Need("libc6-dev-arm64-cross", "file", "/usr/aarch64-linux-gnu/include/stdio.h"),
        Need("qemu-user", "program", "qemu-aarch64"),
    ],
}


def missing_for(commands: list[str], variant: str) -> list[Need]:
    needs = BUILD + BY_VARIANT.get(variant, [])
    for command in commands:
        needs += BY_COMMAND.get(command, [])
    return [need for need in dict.fromkeys(needs) if not need.is_met()]


def listing(needs: list[Need]) -> str:
    return "".join(f"\n  {n.package:24} ({n.kind} {n.name})" for n in needs)


class Deps(Context.Context):
    """installs the packages that the commands after it need"""

    cmd = "deps"

    def execute(self) -> None:
        missing = missing_for(Options.commands, Options.options.variant)
        if missing:
            self.install(missing)
        else:
            print("Nothing is missing")
        if Options.options.variant == "aarch64":
            sysroot.fetch(self)

    def install(self, missing: list[Need]) -> None:
        if not (shutil.which("apt-get") and shutil.which("dpkg")):
            self.fatal(
                "Install your distribution's equivalents of these Debian packages, then"
                f" run waf with `configure` in place of `deps`:{listing(missing)}"
            )
        install = ["apt-get", "install", "-y", "--no-install-recommends", "--no-remove"]
        install += [need.package for need in missing]
        as_root = [] if os.geteuid() == 0 else ["sudo"]
        if as_root and not shutil.which("sudo"):
            self.fatal(f"There is no sudo. As root, run:\n  {shlex.join(install)}")

        print(f"Installing{' with sudo' if as_root else ''}:{listing(missing)}")
        sys.stdout.flush()
        as_root += ["env", "DEBIAN_FRONTEND=noninteractive"]
        # One unreachable source fails the update, though the others may suffice.
        subprocess.run([*as_root, "apt-get", "update"])
        if subprocess.run([*as_root, *install]).returncode:
            self.fatal(f"This failed:\n  {shlex.join(install)}")
