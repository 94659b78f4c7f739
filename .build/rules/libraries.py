"""Finds the libraries and programs that the build uses."""

from pathlib import Path

from waflib import Utils
from waflib.Configure import ConfigurationContext

# The name for `use=`, and the pkg-config module.
REQUIRED = {
    "LV2": "lv2",
    "LILV": "lilv-0",
    "SERD": "serd-0",
    "SRATOM": "sratom-0",
    "SNDFILE": "sndfile",
    "SAMPLERATE": "samplerate",
    "JACK": "jack",
}
OPTIONAL = {"CMOCKA": "cmocka", "BDWGC": "bdw-gc"}

PACKAGE_DATABASE = Path("/var/lib/dpkg/status")


def configure_again_on_change(cnf: ConfigurationContext, path: Path) -> None:
    cnf.files.append(str(path))
    cnf.hash = Utils.h_list((cnf.hash, path.read_bytes()))


def configure(cnf: ConfigurationContext) -> None:
    for name, module in {**REQUIRED, **OPTIONAL}.items():
        cnf.check_cfg(
            package=module,
            uselib_store=name,
            args=["--cflags", "--libs"],
            mandatory=name in REQUIRED,
            errmsg="not found" + "; run `./waf deps`" * (name in REQUIRED),
        )
    cnf.env.DEFINES = [d for d in cnf.env.DEFINES if not d.startswith("HAVE_")]
    cnf.find_program("stalin", mandatory=False)

    # A package installed later, such as cmocka after the demo, must be noticed.
    for path in [*sorted(Path(__file__).parent.glob("*.py")), PACKAGE_DATABASE]:
        if path.exists():
            configure_again_on_change(cnf, path)
