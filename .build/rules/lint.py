"""`./waf lint`: clang-format, clang-tidy, flake8, mypy and shellcheck."""

import json
import os
import re
from typing import Any

from waflib import Task
from waflib.Build import BuildContext
from waflib.Node import Node
from waflib.TaskGen import task_gen

from . import runner
from .testing import is_chosen

IGNORED = ["build", ".git", ".waf*", ".mypy_cache"]
PYTHON = ["**/*.py", "**/wscript", "waf"]
SHELL = [".ci/run", "**/*.sh"]

# A test's assertions multiply its paths, so there the analyzer gets a third as long.
SHALLOW = [
    f"--extra-arg={argument}"
    for argument in ("-Xclang", "-analyzer-config", "-Xclang", "max-nodes=75000")
]


def is_test(path: str) -> bool:
    return "/test_" in path


def compile_command(task: Task.Task) -> dict[str, Any]:
    env = task.env
    is_c = task.inputs[0].suffix() == ".c"
    return {
        "directory": task.get_cwd().abspath(),
        "file": task.inputs[0].abspath(),
        "arguments": [
            *(["clang", *env.CFLAGS] if is_c else ["clang++", *env.CXXFLAGS]),
            *(f"-I{path}" for path in env.INCPATHS),
            *(f"-D{define}" for define in env.DEFINES),
            "-c",
            task.inputs[0].abspath(),
        ],
    }


class Lint(BuildContext):
    """runs the linters, and writes build/compile_commands.json"""

    cmd = "lint"

    def choose_targets(self) -> list[task_gen]:
        self.add_post_fun(Lint.run_linters)
        # Generated headers must exist before their users can be checked.
        return [t for t in self.declared_targets() if getattr(t, "before_lint", False)]

    def files(self, patterns: list[str]) -> list[str]:
        nodes = self.srcnode.ant_glob(patterns, excl=IGNORED, remove=False)
        return [node.srcpath() for node in nodes if is_chosen(node.srcpath())]

    def write_database(self) -> set[Node]:
        """Write how each C or C++ file is compiled, and return those files."""
        commands: dict[Node, dict[str, Any]] = {}
        for target in self.declared_targets():
            if {"c", "cxx"}.intersection(target.to_list(target.features)):
                target.post()
                for task in getattr(target, "compiled_tasks", []):
                    commands.setdefault(task.inputs[0], compile_command(task))
        database = self.bldnode.make_node("compile_commands.json")
        database.write(json.dumps(list(commands.values()), indent=1))
        return set(commands)

    def c_jobs(self) -> list[runner.Job]:
        compiled = {node.srcpath() for node in self.write_database()}
        files = self.files(["**/*.c", "**/*.h", "**/*.cpp", "**/*.hpp"])
        formatter = ["clang-format", "--dry-run", "--Werror", *files]
        tidy = ["clang-tidy", "--quiet", "-p", self.bldnode.abspath()]
        return [runner.Job("clang-format", formatter)] * bool(files) + [
            runner.Job(f"clang-tidy {path}", [*tidy, *SHALLOW * is_test(path), path])
            for path in files
            if path in compiled
        ]

    def python_jobs(self) -> list[runner.Job]:
        files = self.files(PYTHON)
        if not files:
            return []
        typed = [self.as_module(path) for path in files if not is_test(path)]
        mypy = ["mypy", "--cache-dir", f"{self.bldnode}/mypy/cache", *typed]
        jobs = [runner.Job("mypy", mypy)] if typed else []
        return [*jobs, runner.Job("flake8", ["flake8", *files])]

    def as_module(self, path: str) -> str:
        """Give a wscript a name of its own, since mypy takes no name twice."""
        if path.endswith(".py"):
            return path
        copy = self.bldnode.find_or_declare("mypy/" + re.sub(r"\W", "_", path) + ".py")
        copy.write(self.srcnode.find_node(path).read("rb"), "wb")
        return str(copy.abspath())

    def run_linters(self) -> None:
        jobs = self.python_jobs() + self.c_jobs()
        jobs += [runner.Job(p, ["shellcheck", p]) for p in self.files(SHELL)]
        if not jobs:
            self.fatal("No file matches --only")
        path = os.pathsep.join(self.env.TEST_PYTHONPATH)
        runner.run_all(jobs, self.srcnode.abspath(), {**os.environ, "MYPYPATH": path})
