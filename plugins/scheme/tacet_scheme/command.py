"""The command line."""

from argparse import Namespace

from tacet_compiler import bundle, command

from . import translation

PROGRAM_FLAGS = ["-w", "-fno-strict-aliasing", "-fwrapv"]
PACKAGES = ["tacet-bdw", "tacet-lv2"]


def translate(arguments: Namespace) -> bundle.Program:
    code = translation.translate(arguments.source, arguments.stalin)
    return bundle.Program(code, PROGRAM_FLAGS, translation.RUNTIME, PACKAGES)


def main() -> int:
    parser = command.new_parser(
        "tacet-scheme",
        "NAME.sc",
        "Makes the LV2 instrument NAME.lv2 from NAME.sc, with Stalin.",
    )
    parser.add_argument(
        "--stalin", default="stalin", metavar="PROGRAM", help="the Scheme compiler"
    )
    return command.run(parser, translate)
