"""Chooses what a command builds, and declares libraries and programs.

A target with `on_demand=True` is built only for another that names it in `use` or
`needs`, or when `--targets` names it.
"""

import os
from typing import Any, Callable, Iterator

from waflib import Options, Task, Utils
from waflib.Build import BuildContext
from waflib.Configure import conf
from waflib.Node import Node
from waflib.TaskGen import after_method, before_method, feature, task_gen

Names = str | list[str]


class Demo(BuildContext):
    """renders a short piece to build/demo.wav"""

    cmd = "demo"


class Soak(BuildContext):
    """renders 24 hours of audio and watches the memory"""

    cmd = "soak"


class Bench(BuildContext):
    """measures the collector beside its peers"""

    cmd = "bench"


class Record(BuildContext):
    """adds what is new to the release fixtures"""

    cmd = "record"


def folders_with_wscript(folder: Node) -> Iterator[Node]:
    for parent, children, files in os.walk(folder.abspath()):
        children.sort()
        if "wscript" in files:
            yield folder.ctx.root.find_dir(parent)


@conf
def recurse_below(bld: BuildContext, folders: list[str]) -> None:
    """Read every wscript in and below these folders."""
    for name in folders:
        for folder in folders_with_wscript(bld.path.make_node(name)):
            bld.recurse(folder.abspath(), name="build")


@conf
def sources(bld: BuildContext, source: Any) -> list[Node]:
    """Resolve nodes, paths and glob patterns, from the calling wscript's folder."""
    nodes = []
    for item in [source] if isinstance(source, Node) else Utils.to_list(source):
        if isinstance(item, Node):
            nodes.append(item)
        elif "*" in item:
            nodes += bld.path.ant_glob(item)
        else:
            nodes.append(bld.path.find_resource(item) or bld.path.find_or_declare(item))
    return nodes


class write(Task.Task):
    color = "BLUE"
    vars = ["TEXT"]

    def run(self) -> None:
        self.outputs[0].write(self.env.TEXT, encoding="utf-8")


@feature("text")
def create_write_task(self: task_gen) -> None:
    self.env.TEXT = self.text
    self.create_task("write", [], self.target)


@conf
def text_file(bld: BuildContext, name: str, node: Node, text: str, **kw: Any) -> None:
    """Declare a generated file whose text is known already."""
    bld(features="text", name=name, target=node, text=text, **kw)


@conf
def static_library(bld: BuildContext, name: str, source: Any, **kw: Any) -> task_gen:
    """Declare libNAME.a. With `headers`, a folder, both it and they are installed."""
    headers = kw.pop("headers", None)
    if headers:
        kw["includes"] = [headers, *Utils.to_list(kw.get("includes", []))]
        kw["export_includes"] = [headers]
        kw["install_path"] = "${LIBDIR}"
        bld.install_headers(headers, kw.pop("headers_to", ""))
    kw["source"] = bld.sources(source)
    return bld(features="c cstlib", name=name, target=name, **kw)


@conf
def install_headers(bld: BuildContext, folder: str, below: str = "") -> None:
    root = bld.path.find_dir(folder)
    bld.install_files(
        f"${{PREFIX}}/include/{below}",
        root.ant_glob("**/*.h **/*.hpp"),
        cwd=root,
        relative_trick=True,
    )


@conf
def helper_program(bld: BuildContext, name: str, source: Any, **kw: Any) -> task_gen:
    """Declare a program that is built on demand and never installed."""
    kw.setdefault("target", name)
    return bld(
        name=name,
        source=bld.sources(source),
        on_demand=True,
        install_path=None,
        features=["c", "cprogram", "in_tree", *Utils.to_list(kw.pop("features", []))],
        **kw,
    )


@feature("in_tree")
@after_method("apply_link")
@before_method("propagate_uselib_vars")
def find_collector_in_tree(self: task_gen) -> None:
    library = self.bld.bldnode.make_node("gc")
    self.rpath = ["$ORIGIN/" + library.path_from(self.link_task.outputs[0].parent)]


@feature("*")
def post_needs(self: task_gen) -> None:
    """Build what `needs` names too, without linking to it."""
    for name in Utils.to_list(getattr(self, "needs", [])):
        self.bld.get_tgen_by_name(name).post()


@conf
def command(
    bld: BuildContext, name: str, run: Callable[[BuildContext], None], needs: Names
) -> None:
    """Make `./waf NAME` build the targets in `needs`, and then call `run`."""
    if bld.cmd == name:
        bld.wanted = getattr(bld, "wanted", []) + [bld(needs=needs, on_demand=True)]
        bld.add_post_fun(run)


@conf
def declared_targets(bld: BuildContext) -> list[task_gen]:
    return [target for group in bld.groups for target in group]


def default_targets(bld: BuildContext) -> list[task_gen]:
    return [t for t in bld.declared_targets() if not getattr(t, "on_demand", False)]


@conf
def select_targets(bld: BuildContext) -> None:
    """Settle what this command builds, once every wscript has been read."""
    bld(name="all", on_demand=True, features="everything")
    if hasattr(bld, "choose_targets"):
        wanted = bld.choose_targets()
    elif Options.options.targets:
        wanted = [bld.get_tgen_by_name(n) for n in Options.options.targets.split(",")]
    else:
        wanted = getattr(bld, "wanted", None) or default_targets(bld)

    def post_wanted() -> None:
        for target in wanted:
            target.post()

    bld.post_group = post_wanted


@feature("everything")
def post_default_targets(self: task_gen) -> None:
    for target in default_targets(self.bld):
        target.post()
