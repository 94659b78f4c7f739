"""The command line."""

import shlex
from argparse import Namespace
from pathlib import Path

from tacet_compiler import bundle, command

from . import translation

RUNTIME = Path(__file__).resolve().parent.parent / "runtime"


def translate(arguments: Namespace) -> bundle.Program:
    folders = [path.resolve() for path in [arguments.source.parent, *arguments.include]]
    faust = translation.Faust(arguments.faust, folders, arguments.double)
    code = translation.translate(arguments.source, faust)
    flags = shlex.split((RUNTIME / "flags").read_text(), comments=True)
    flags += [f"-idirafter{folder}" for folder in folders]
    return bundle.Program(code, flags, RUNTIME, ["tacet-lv2"])


def main() -> int:
    parser = command.new_parser(
        "tacet-faust",
        "NAME.dsp",
        "Makes the LV2 plugin NAME.lv2 from NAME.dsp, with Faust: an instrument if it"
        " has freq, gain and gate, and otherwise an effect.",
    )
    parser.add_argument(
        "-I",
        dest="include",
        type=Path,
        action="append",
        default=[],
        metavar="FOLDER",
        help="also look here for libraries and C headers",
    )
    parser.add_argument(
        "--double", action="store_true", help="compute in double precision"
    )
    parser.add_argument(
        "--faust", default="faust", metavar="PROGRAM", help="the Faust compiler"
    )
    return command.run(parser, translate)
