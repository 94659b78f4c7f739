"""The compilers that translate a language to C."""

import resource
import shutil
from pathlib import Path

from .source import Error


def find_program(program: str, package: str) -> Path:
    found = shutil.which(program)
    if not found:
        raise Error(f"cannot find '{program}': install the package {package}")
    return Path(found).absolute()


def lift_stack_limit() -> None:
    """For `preexec_fn`: these compilers recurse deeply."""
    _, hard = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))
