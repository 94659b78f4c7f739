"""Builds LV2 bundles that stand alone."""

import os
import shutil
from pathlib import Path
from typing import Any

from waflib import Options, Task, Utils
from waflib.Build import BuildContext
from waflib.Configure import ConfigurationContext, conf
from waflib.Node import Node
from waflib.Options import OptionsContext
from waflib.TaskGen import after_method, feature, task_gen

TURTLE = ["manifest.ttl", "plugin.ttl", "presets.ttl"]
INTERFACE = "\n@prefix ui:"  # Begins the last part of a manifest.


class RecordTurtle(BuildContext):
    """copies the plugins' generated Turtle to ttl/"""

    cmd = "ttl"

    def choose_targets(self) -> list[task_gen]:
        if not self.has_window():
            self.fatal("ttl/ declares the windows, which need cairo: run `./waf deps`")
        self.bundles = [b for b in self.shipped_bundles() if b.described]
        self.add_post_fun(RecordTurtle.record)
        return self.bundles

    def record(self) -> None:
        for target in self.bundles:
            folder = self.srcnode.make_node(["ttl", target.name])
            folder.mkdir()
            for name in TURTLE:
                folder.make_node(name).write(target.folder.make_node(name).read())


def options(opt: OptionsContext) -> None:
    opt.get_option_group("configure options").add_option(
        "--lv2dir", help="where the bundles are installed [default: LIBDIR/lv2]"
    )


def configure(cnf: ConfigurationContext) -> None:
    if not Options.options.libdir:
        cnf.env.LIBDIR = os.path.join(cnf.env.PREFIX, "lib")  # waf may guess lib64.
    cnf.env.MANDIR = os.path.join(cnf.env.PREFIX, "share", "man")
    lv2dir = Options.options.lv2dir or os.path.join(cnf.env.LIBDIR, "lv2")
    cnf.env.LV2DIR = Utils.sane_path(lv2dir)


class copy(Task.Task):
    color = "CYAN"

    def keyword(self) -> str:
        return "Copying"

    def run(self) -> None:
        # A running host may have the old file mapped, so it is never written over.
        self.outputs[0].delete(evict=False)
        shutil.copy(self.inputs[0].abspath(), self.outputs[0].abspath())


class drop_interface(Task.Task):
    color = "CYAN"

    def run(self) -> None:
        self.outputs[0].write(self.inputs[0].read().partition(INTERFACE)[0])


class describe(Task.Task):
    color = "BLUE"

    def keyword(self) -> str:
        return "Describing"

    def __str__(self) -> str:
        return str(self.generator.name)

    def run(self) -> Any:
        program, bundle = self.inputs[0].abspath(), self.outputs[0].parent.abspath()
        window = [self.inputs[-1].abspath()] if self.generator.window else []
        return self.exec_command(
            [program, bundle, f"{self.generator.name}.so", *window],
            env={**os.environ, "LD_LIBRARY_PATH": bundle},
        )


@feature("versioned")
@after_method("apply_link")
def apply_version_script(self: task_gen) -> None:
    script = self.version_script
    self.link_task.dep_nodes.append(script)
    self.env.append_value("LINKFLAGS", f"-Wl,--version-script={script.abspath()}")


def linked_file(bld: BuildContext, name: str) -> Node:
    target = bld.get_tgen_by_name(name)
    target.post()
    return target.link_task.outputs[0]


@feature("registry_guest")
@after_method("apply_link", "process_use")
def link_to_registry(self: task_gen) -> None:
    # By its file, since -ltacet would find the guest itself.
    self.link_task.inputs.append(linked_file(self.bld, "tacet-home"))


class symlink(Task.Task):
    color = "CYAN"

    def run(self) -> None:
        link = Path(self.outputs[0].abspath())
        link.unlink(missing_ok=True)
        link.symlink_to(self.inputs[0].name)


@feature("link_name")
@after_method("apply_link")
def add_link_name(self: task_gen) -> None:
    """Make libNAME.so lead to the library, for -lNAME."""
    library, name = self.link_task.outputs[0], f"lib{self.name}.so"
    self.create_task("symlink", library, library.parent.find_or_declare(name))
    self.add_symlink_as(install_to=f"${{LIBDIR}}/{name}", install_from=library.name)


@conf
def collector_files(bld: BuildContext, name: str) -> list[Node]:
    """The libraries that a bundle carries: its collector, and the registry's home."""
    return [linked_file(bld, name), linked_file(bld, "tacet-home")]


@feature("bundle")
def fill_bundle(self: task_gen) -> None:
    def declare(name: str) -> Node:
        return self.folder.find_or_declare(name)

    binary = linked_file(self.bld, f"{self.name}.so")
    copies = {node.name: node for node in self.files}
    if self.collector:
        copies |= {node.name: node for node in self.bld.collector_files(self.collector)}
    for name, node in copies.items():
        windowless = self.env.CROSS and name == "manifest.ttl"
        kind = "drop_interface" if windowless else "copy"
        self.create_task(kind, node, declare(name))
    if self.described:
        program = linked_file(self.bld, f"{self.name}.describe")
        inputs = [program, *map(declare, copies)]
        outputs = [declare(name) for name in TURTLE]
        if self.window:
            inputs.append(linked_file(self.bld, "window"))
            outputs.append(declare("window.so"))
        self.create_task("describe", inputs, outputs)

    self.contents = [binary, *(node for task in self.tasks for node in task.outputs)]
    if self.bld.is_install and not self.on_demand:
        for node in self.contents:
            self.add_install_files(
                install_to=f"${{LV2DIR}}/{self.folder.name}",
                install_from=[node],
                chmod=Utils.O755 if ".so" in node.name else Utils.O644,
            )


def plugin_binary(bld: BuildContext, name: str, node: Node, **kw: Any) -> None:
    binary = bld(
        features="c cshlib versioned",
        name=name,
        target=node,
        version_script=bld.srcnode.find_resource("plugins/exports.map"),
        rpath=["$ORIGIN"],
        on_demand=True,
        install_path=None,
        **kw,
    )
    binary.env.cshlib_PATTERN = "%s.so"


@conf
def has_window(bld: BuildContext) -> bool:
    return bool(bld.env.LIB_WINDOW) and not bld.env.CROSS


@conf
def shipped_bundles(bld: BuildContext) -> list[task_gen]:
    targets = bld.declared_targets()
    return [t for t in targets if "bundle" in t.features and not t.on_demand]


@conf
def bundle(
    bld: BuildContext,
    name: str,
    source: Any = "*.c",
    use: Any = "",
    files: Any = (),
    kit: bool = True,
    test: bool = False,
    collector: str = "tacet",
    window: bool = False,
    **kw: Any,
) -> task_gen:
    """Declare the target NAME: lv2/tacet-NAME.lv2, with the binary NAME.so.

    It takes `files` as they are. A plugin made with the `kit` writes its own Turtle,
    except in a cross build, which takes that from ttl/NAME/. A `test` bundle goes to
    test-lv2/, is built on demand and is not installed. It has the generic window only
    with `window`, and all others have it. Other arguments go to the compiler and the
    linker.
    """
    folder = bld.bldnode.make_node(["test-lv2" if test else "lv2", f"tacet-{name}.lv2"])
    libraries = [*Utils.to_list(use), *(["tacet-lv2", collector] * kit), "LV2", "M"]
    linking = {key: kw.pop(key) for key in ("linkflags", "ldflags", "lib") if key in kw}
    linking["use"] = [f"{name}.objects", *libraries, "RESOLVED"]

    bld.objects(
        name=f"{name}.objects",
        source=bld.sources(source),
        use=libraries,
        on_demand=True,
        **kw,
    )
    plugin_binary(bld, f"{name}.so", folder.find_or_declare(f"{name}.so"), **linking)
    if kit and bld.env.CROSS:
        files = [*Utils.to_list(files), *bld.srcnode.ant_glob(f"ttl/{name}/*")]
    elif kit:
        # Its main() is a member of the kit's archive, which no plugin pulls in.
        bld.helper_program(f"{name}.describe", [], **linking)

    return bld(
        features="bundle",
        name=name,
        folder=folder,
        files=bld.sources(files),
        described=kit and not bld.env.CROSS,
        collector=collector if collector in libraries else "",
        window=(window or not test) and bld.has_window(),
        on_demand=test,
    )
