"""Makes what leaves the tree: pkg-config files, packed bundles and the source."""

import os
import platform
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from waflib import Logs
from waflib.Build import BuildContext
from waflib.Configure import conf
from waflib.Scripting import Dist
from waflib.TaskGen import task_gen

PKG_CONFIG = """prefix={prefix}
libdir={libdir}
includedir=${{prefix}}/include
collector=${{libdir}}/{collector} ${{libdir}}/libtacet.so.0
window={window}

Name: {name}
Description: {description}
Version: {version}
Requires: {requires}
Cflags: {cflags}
Libs: -L${{libdir}} -l{name} {libs}
"""


@conf
def pkg_config_file(
    bld: BuildContext,
    name: str,
    description: str,
    requires: str = "",
    cflags: str = "-I${includedir}",
    libs: str = "",
) -> None:
    """Declare and install NAME.pc, for the library of that name."""
    prefix, libdir = Path(bld.env.PREFIX), Path(bld.env.LIBDIR)
    if libdir.is_relative_to(prefix):
        libdir = "${prefix}" / libdir.relative_to(prefix)
    text = PKG_CONFIG.format(
        prefix=str(prefix).replace(" ", "\\ "),
        libdir=str(libdir).replace(" ", "\\ "),
        collector=f'lib{Path(bld.get_tgen_by_name("tacet").target).name}.so',
        window="${libdir}/tacet/window.so" if bld.has_window() else "",
        name=name,
        description=description,
        version=bld.env.VERSION,
        requires=requires,
        cflags=cflags,
        libs=libs,
    )
    node = bld.bldnode.find_or_declare(f"pkgconfig/{name}.pc")
    bld.text_file(f"{name}.pc", node, text)
    bld.install_files("${LIBDIR}/pkgconfig", [node])


def anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    member.mode = 0o755 if member.mode & 0o100 else 0o644
    return member


class Pack(BuildContext):
    """packs the bundles as an archive to unpack in ~/.lv2"""

    cmd = "pack"

    def choose_targets(self) -> list[task_gen]:
        self.add_post_fun(Pack.write_archive)
        return list(self.shipped_bundles())

    def stage(self, bundle: task_gen, folder: Path) -> None:
        folder.mkdir()
        shutil.copy(self.srcnode.find_node("LICENSE").abspath(), folder)
        for node in bundle.contents:
            copy = shutil.copy(node.abspath(), folder)
            if ".so" in node.name:
                strip = self.env.STRIP or ["strip"]
                subprocess.run([*strip, "--strip-debug", copy], check=True)

    def write_archive(self) -> None:
        machine = self.env.CROSS or platform.machine()
        path = f"{self.bldnode}/tacet-{self.env.VERSION}-lv2-{machine}.tar.gz"
        with tarfile.open(path, "w:gz") as tar, tempfile.TemporaryDirectory() as stage:
            for bundle in self.shipped_bundles():
                folder = Path(stage, bundle.folder.name)
                self.stage(bundle, folder)
                tar.add(folder, folder.name, filter=anonymous)
        Logs.info("Packed %s", os.path.relpath(path))


class Source(Dist):
    """packs the source as tacet-VERSION.tar.gz"""

    cmd = "dist"
    algo = "tar.gz"

    def execute(self) -> None:
        self.base_path = self.path
        if self.path.find_node(".git"):
            names = self.cmd_and_log(["git", "ls-files", "-z"], quiet=0).split("\0")
            self.files = [self.path.make_node(name) for name in names if name]
        self.excl = f"{self.get_excl()} build .waf-cache **/__pycache__ tacet-*.tar.*"
        self.archive()
