"""The author's file, and the programs that translate it."""

import codecs
import re
import shutil
from pathlib import Path

MOST_BYTES = 1 << 20


class Error(Exception):
    """Something that the user must put right."""


def load(path: Path) -> str:
    """Return the text of a file, however an editor saved it."""
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise Error(f"{path}: the file is larger than 1 MiB")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise Error(f"{path}: this is not a text file")
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")


def plain_name(source: Path) -> str:
    """Return a name that is safe in a program, in a URI and as a file's."""
    return re.sub(r"[^\w-]", "_", source.stem, flags=re.ASCII)


def find_program(program: str, package: str) -> Path:
    found = shutil.which(program)
    if not found:
        raise Error(f"cannot find '{program}': install the package {package}")
    return Path(found).absolute()
