"""What a configuration remembers, and when it is made again."""

import os
import sys
from pathlib import Path

from waflib import Options, Utils
from waflib.Build import BuildContext
from waflib.Configure import ConfigurationContext, conf

OPTIONS = "prefix bindir libdir lv2dir strict debug".split()
ENVIRONMENT = """
    CC CXX AR CFLAGS CXXFLAGS CPPFLAGS LDFLAGS LINKFLAGS PKG_CONFIG_PATH
""".split()
PACKAGE_DATABASE = Path("/var/lib/dpkg/status")


def recall_environment(cnf: ConfigurationContext) -> None:
    """Keep CFLAGS and the like among the options, which outlive a reconfiguration."""
    given = {name: os.environ[name] for name in ENVIRONMENT if name in os.environ}
    kept = vars(Options.options).setdefault("environment", given)
    os.environ.update(kept)
    cnf.environ.update(kept)


def configure_again_on_change(cnf: ConfigurationContext, path: Path) -> None:
    cnf.files.append(str(path))
    cnf.hash = Utils.h_list((cnf.hash, path.read_bytes()))


def configure(cnf: ConfigurationContext) -> None:
    recall_environment(cnf)
    cnf.env.CONFIGURED = {name: getattr(Options.options, name) for name in OPTIONS}

    # A package installed later, such as cmocka after the demo, must be noticed.
    for path in [*sorted(Path(__file__).parent.glob("*.py")), PACKAGE_DATABASE]:
        if path.exists():
            configure_again_on_change(cnf, path)


@conf
def refuse_late_options(bld: BuildContext) -> None:
    """waf would pass over the prefix in `install --prefix=P`, and install elsewhere."""
    given = {word.partition("=")[0] for word in sys.argv}
    for name, value in bld.env.CONFIGURED.items():
        if f"--{name}" in given and getattr(Options.options, name) != value:
            bld.fatal(
                f"The project was configured without this --{name}."
                f" Put `configure` in front of `{bld.cmd}`."
            )
