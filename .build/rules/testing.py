"""Declares tests, and runs them with `./waf test` and `./waf fuzz`."""

import fnmatch
import os
from pathlib import Path
from typing import Any, Mapping

from waflib import Context, Options, Utils
from waflib.Build import BuildContext
from waflib.Configure import conf
from waflib.Node import Node
from waflib.Options import OptionsContext
from waflib.TaskGen import task_gen

from . import environment, runner


def options(opt: OptionsContext) -> None:
    group = opt.add_option_group("Test options")
    group.add_option(
        "--only",
        default="",
        metavar="PATTERNS",
        help="test, fuzz, lint or bench only what contains one of these patterns",
    )
    group.add_option(
        "--fuzz-seconds", type=int, default=5, help="time per fuzzer [default: 5]"
    )


def is_chosen(path: str) -> bool:
    """Tell whether --only lets this path through."""
    only = Options.options.only
    patterns = [item for item in only.split(",") if item]
    return not only or any(fnmatch.fnmatch(path, f"*{item}*") for item in patterns)


def name_of(source: Node) -> str:
    return str(os.path.splitext(source.srcpath())[0])


@conf
def c_tests(
    bld: BuildContext,
    tests: Any,
    source: Any = (),
    use: Any = "",
    variants: Any = "plain asan tsan",
    **kw: Any,
) -> None:
    """Declare a cmocka program for each file in `tests`, with `source` added."""
    for node in bld.sources(tests):
        bld.helper_program(
            name_of(node),
            [node, *bld.sources(source)],
            target=node.change_ext(""),
            use=[*Utils.to_list(use), "CMOCKA", "M"],
            test_kind="cmocka",
            variants=Utils.to_list(variants),
            **kw,
        )


@conf
def python_tests(
    bld: BuildContext, tests: Any, needs: Any = "all", variants: Any = "plain"
) -> None:
    """Declare unittest files, which run once the targets in `needs` are built."""
    for node in bld.sources(tests):
        bld(
            name=name_of(node),
            script=node,
            needs=needs,
            on_demand=True,
            test_kind="unittest",
            variants=Utils.to_list(variants),
        )


@conf
def python_path(bld: BuildContext, folder: str) -> None:
    """Let every Python test import the modules in this folder."""
    bld.env.append_value("TEST_PYTHONPATH", bld.path.find_dir(folder).abspath())


@conf
def fuzzer(
    bld: BuildContext, main: str, source: Any = (), corpus: str = "", **kw: Any
) -> None:
    """Declare a libFuzzer program. The files in the folder `corpus` seed it."""
    node = bld.path.find_resource(main)
    bld.helper_program(
        name_of(node),
        [node, *bld.sources(source)],
        target=node.change_ext(""),
        linkflags=["-fsanitize=fuzzer"],
        corpus=[bld.path.find_dir(corpus).abspath()] if corpus else [],
        test_kind="fuzzer",
        variants=["fuzz"],
        **kw,
    )


@conf
def test_environment(
    bld: BuildContext, inherited: Mapping[str, str] = os.environ
) -> dict[str, str]:
    """The environment in which tests, benchmarks and the like run."""
    built = bld.bldnode.abspath()
    environment.link_system_bundles(Path(built, "system-lv2"))
    return {
        **inherited,
        "TACET": f"{built}/tacet",
        "TACET_BUILD": built,
        "TACET_SOURCE": bld.srcnode.abspath(),
        "TACET_WAFDIR": Context.waf_dir,
        "TACET_VARIANT": bld.variant or "plain",
        "LV2_PATH": f"{built}/lv2:{built}/system-lv2",
        "PYTHONPATH": os.pathsep.join(bld.env.TEST_PYTHONPATH),
        "PYTHONDONTWRITEBYTECODE": "1",
        "UBSAN_OPTIONS": "print_stacktrace=1",
        "TSAN_OPTIONS": "halt_on_error=1",
    }


@conf
def test_python(bld: BuildContext) -> str:
    """The Python that runs the tests."""
    python = runner.python_with("numpy")
    if not python:
        bld.fatal(f"numpy is missing: run `./waf deps {bld.cmd}`")
    return str(python)


def command_of(test: task_gen, python: str) -> list[str]:
    if test.test_kind == "unittest":
        folder, name = os.path.split(test.script.abspath())
        return [python, "-m", "unittest", "discover", "-v", "-s", folder, "-p", name]
    program = test.link_task.outputs[0].abspath()
    if test.test_kind == "fuzzer":
        os.makedirs(f"{program}.corpus", exist_ok=True)
        return [
            program,
            f"-max_total_time={Options.options.fuzz_seconds}",
            f"-artifact_prefix={program}.",
            f"{program}.corpus",
            *test.corpus,
        ]
    return [*test.env.EMULATOR, program]


class Test(BuildContext):
    """builds and runs the tests"""

    cmd = "test"
    suite = ""  # Chooses among the tests' `variants`; by default, the one being built.

    def choose_targets(self) -> list[task_gen]:
        variant = self.suite or self.variant or "plain"
        self.tests = [
            target
            for target in self.declared_targets()
            if variant in getattr(target, "variants", []) and is_chosen(target.name)
        ]
        if not self.tests:
            self.fatal(f"No {variant} test matches --only={Options.options.only}")
        if not self.env.LIB_CMOCKA:
            self.fatal("The tests need cmocka: run `./waf deps test`")
        self.add_post_fun(Test.run_tests)
        return self.tests

    def run_tests(self) -> None:
        scripted = any(test.test_kind == "unittest" for test in self.tests)
        python = self.test_python() if scripted else ""
        jobs = [
            runner.Job(test.name, command_of(test, python), test.test_kind)
            for test in self.tests
        ]
        env = self.test_environment(environment.without_settings(os.environ))
        runner.run_all(jobs, self.srcnode.abspath(), env)


class ShipCheck(Test):
    """tests an install from a git clone, and the source archive"""

    cmd = "shipcheck"
    suite = "shipping"


class Fuzz(Test):
    """runs each fuzzer briefly"""

    cmd = "fuzz"
    variant = "fuzz"
