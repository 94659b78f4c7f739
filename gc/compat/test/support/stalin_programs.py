"""Programs from the benchmark folder of the installed Stalin.

Run as a script, it writes one of them as C. The build links that with each collector.
"""

import fcntl
import gzip
import os
import re
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path("/usr/share/doc/stalin/benchmarks")

# Neither regions nor alloca(), so that every object comes from the collector.
FLAGS = "-c -On -dH -dc -db -architecture amd64".split()
QUICKLY = """
    -clone-size-limit 0 -treat-all-symbols-as-external
    -do-not-index-allocated-structure-types-by-expression
    -do-not-index-constant-structure-types-by-expression
""".split()

PROLOGUE = '(define size ((foreign-procedure () int "program_size")))\n'


@dataclass(frozen=True)
class Program:
    """A program's last form, which runs it, is replaced by one that heeds `size`."""

    last_form: str
    test_size: int
    benchmark_size: int
    flags: tuple[str, ...] = ()


def repeated(expression: str) -> str:
    return f"(do ((i 0 (+ i 1))) ((= i size)) (write {expression}) (newline))"


PROGRAMS = {
    "cpstak": Program(repeated("(cpstak 18 12 6)"), 10, 120),
    "deriv": Program(repeated("(begin (run) (deriv '(+ (* 3 x x) (* b x) 5)))"), 5, 50),
    "earley": Program(repeated("(test)"), 10, 100),
    "nboyer": Program("(nboyer-benchmark size)", 1, 3, tuple(QUICKLY)),
}


@dataclass(frozen=True)
class Run:
    output: str
    seconds: float
    peak_bytes: int


def lift_stack_limit() -> None:
    _, hard = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))


def source_of(name: str) -> str:
    plain, packed = FOLDER / f"{name}.sc", FOLDER / f"{name}.sc.gz"
    if not plain.exists() and not packed.exists():
        sys.exit(f"{plain} is missing: install Stalin with its documentation")
    with open(plain, "rb") if plain.exists() else gzip.open(packed) as file:
        data = file.read()

    # The files hold parts for other compilers, which their own script takes out.
    script = ["sed", "-f", str(FOLDER / "stalin.sed")]
    text = subprocess.run(script, input=data, stdout=subprocess.PIPE, check=True).stdout
    definitions = text.decode()[: text.decode().rindex("\n(")]
    return f"{PROLOGUE}{definitions}\n{PROGRAMS[name].last_form}\n0\n"


def translate(name: str, stalin: str) -> str:
    with tempfile.TemporaryDirectory() as folder, open(stalin, "rb") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)  # All runs of Stalin share one scratch file
        Path(folder, "program.sc").write_text(source_of(name))
        subprocess.run(
            [stalin, *FLAGS, *PROGRAMS[name].flags, "program.sc"],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            preexec_fn=lift_stack_limit,
            check=True,
        )
        code = Path(folder, "program.c").read_text()

    # These run once, and optimising them would take most of the compiler's time.
    unoptimised = r'\1 __attribute__((optimize("O0")));'
    return re.sub(r"(void initialize_constants\d+\(void\));", unoptimised, code)


def run(name: str, collector: str, size: int) -> Run:
    """Run a program as linked with "tacet" or "libgc"."""
    program = f"{os.environ['TACET_BUILD']}/gc/compat/{name}-{collector}"
    result = subprocess.run(
        [program], env={"SIZE": str(size)}, capture_output=True, text=True
    )
    if result.returncode:
        raise RuntimeError(f"{program} ended with {result.returncode}: {result.stderr}")
    seconds, kibibytes = result.stderr.split()[-2:]
    return Run(result.stdout, float(seconds), int(kibibytes) * 1024)


if __name__ == "__main__":
    Path(sys.argv[3]).write_text(translate(sys.argv[1], sys.argv[2]))
