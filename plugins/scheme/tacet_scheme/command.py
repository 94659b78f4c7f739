"""The command line."""

import argparse
import sys
from pathlib import Path

from . import bundle, translation
from .reader import Error


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tacet-scheme",
        description="Makes the LV2 instrument NAME.lv2 from NAME.sc, with Stalin.",
    )
    parser.add_argument("source", type=Path, metavar="NAME.sc")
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
    parser.add_argument(
        "--stalin", default="stalin", metavar="PROGRAM", help="the Scheme compiler"
    )
    return parser.parse_args()


def run(arguments: argparse.Namespace) -> None:
    code = translation.translate(arguments.source, arguments.stalin)
    if arguments.emit_c:
        arguments.emit_c.write_text(code)
    else:
        name = translation.plain_name(arguments.source)
        destination = arguments.output / f"{name}.lv2"
        bundle.build(code, name, destination)
        print(f"Wrote {destination}")


def main() -> int:
    try:
        run(parse_arguments())
    except Error as error:
        print(f"tacet-scheme: {error}", file=sys.stderr)
    except OSError as error:
        print(f"tacet-scheme: {error.filename}: {error.strerror}", file=sys.stderr)
    else:
        return 0
    return 1
