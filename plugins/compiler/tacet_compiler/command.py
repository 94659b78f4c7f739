"""The command line."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Callable

from . import bundle
from .source import Error, plain_name

Translate = Callable[[Namespace], bundle.Program]


def new_parser(name: str, source: str, description: str) -> ArgumentParser:
    """Return a parser of the common arguments, to which a language adds its own."""
    parser = ArgumentParser(prog=name, description=description)
    parser.add_argument("source", type=Path, metavar=source)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path(),
        metavar="FOLDER",
        help="where to put the bundle, such as ~/.lv2 [default: here]",
    )
    parser.add_argument(
        "--emit-c", type=Path, metavar="FILE", help="only write the plugin's C to FILE"
    )
    return parser


def make(arguments: Namespace, program: bundle.Program) -> None:
    if arguments.emit_c:
        arguments.emit_c.write_text(program.code, encoding="utf-8")
    else:
        name = plain_name(arguments.source)
        destination = arguments.output / f"{name}.lv2"
        bundle.build(program, name, destination)
        print(f"Wrote {destination}")


def run(parser: ArgumentParser, translate: Translate) -> int:
    """Do what the command line asks, and return the exit status."""
    arguments = parser.parse_args()
    try:
        make(arguments, translate(arguments))
    except Error as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
    except OSError as error:
        print(f"{parser.prog}: {error.filename}: {error.strerror}", file=sys.stderr)
    else:
        return 0
    return 1
