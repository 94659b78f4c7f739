"""Finds the libraries and programs that the build uses."""

from waflib.Configure import ConfigurationContext

# The name for `use=`, and the pkg-config module.
REQUIRED = {
    "LV2": "lv2",
    "LILV": "lilv-0",
    "SERD": "serd-0",
    "SNDFILE": "sndfile",
    "SAMPLERATE": "samplerate",
    "JACK": "jack",
}
OPTIONAL = {"CMOCKA": "cmocka", "BDWGC": "bdw-gc"}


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
