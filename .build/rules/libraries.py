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
WINDOW = "cairo-xcb pangocairo xcb xproto serd-0"


def configure(cnf: ConfigurationContext) -> None:
    for name, module in {**REQUIRED, **OPTIONAL}.items():
        cnf.check_cfg(
            package=module,
            uselib_store=name,
            args=["--cflags", "--libs"],
            mandatory=name in REQUIRED,
            errmsg="not found" + "; run `./waf deps`" * (name in REQUIRED),
        )
    cnf.check_cfg(
        package=WINDOW,
        uselib_store="WINDOW",
        args=["--cflags", "--libs"],
        mandatory=False,
        msg="Checking for cairo, Pango and XCB",
        errmsg="not found, so the plugins get no windows",
    )
    # As system headers, which neither the compiler nor the linter judges.
    for name in ("WINDOW", "SERD"):
        folders = cnf.env[f"INCLUDES_{name}"]
        cnf.env.append_value(f"CFLAGS_{name}", [f"-isystem{path}" for path in folders])
        cnf.env[f"INCLUDES_{name}"] = []
    cnf.env.DEFINES = [d for d in cnf.env.DEFINES if not d.startswith("HAVE_")]
    cnf.find_program("stalin", mandatory=False)
