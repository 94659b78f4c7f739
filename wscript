"""Tacet's build. The rules that the folders' wscripts use are in .build/rules/."""

from waflib import Configure
from waflib.Build import BuildContext
from waflib.Configure import ConfigurationContext
from waflib.Options import OptionsContext

APPNAME = "tacet"
VERSION = "0.2.0"

top = "."
out = "build"

# Configure whenever that is needed, with the options that were last given.
Configure.autoconfig = "clobber"

RULES = [
    "rules.configuration",
    "rules.toolchain",
    "rules.cxx",
    "rules.libraries",
    "rules.packages",
    "rules.targets",
    "rules.bundles",
    "rules.testing",
    "rules.lint",
    "rules.shipping",
]


def options(opt: OptionsContext) -> None:
    opt.load("compiler_c")
    opt.load(RULES, tooldir=".build")


def configure(conf: ConfigurationContext) -> None:
    conf.env.VERSION = VERSION
    conf.load(RULES, tooldir=".build")


def build(bld: BuildContext) -> None:
    bld.refuse_late_options()
    bld.use_variant()
    bld.recurse_below(["gc", "plugins"])
    if not bld.env.CROSS:
        bld.recurse_below(["host-test", ".build"])
    bld.select_targets()
