"""The compiler, its flags, and the variants that are built beside the ordinary one."""

import ctypes

from waflib import Options
from waflib.Build import BuildContext
from waflib.ConfigSet import ConfigSet
from waflib.Configure import ConfigurationContext, conf
from waflib.Options import OptionsContext

from . import sysroot

WARNINGS = """
    -Wall -Wextra -Wpedantic -Wconversion -Wno-sign-conversion -Wformat=2
    -Wmissing-prototypes -Wshadow -Wstrict-prototypes -Wundef -Wvla -Wwrite-strings
    -Wno-psabi
""".split()

# Without contraction, every processor and code path rounds alike. Without errno and
# traps, which change no result, DSP loops vectorise.
CODE = """
    -std=c11 -fPIC -fvisibility=hidden -pthread -ffunction-sections -fdata-sections
    -ffp-contract=off -fno-math-errno -fno-trapping-math
""".split()

# Binding at load time keeps the dynamic linker off the audio thread.
LINK = ["-pthread", "-Wl,-z,now,-z,relro,--as-needed,--gc-sections"]

ASAN = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
SANITIZERS = {
    "asan": ASAN,
    "tsan": ["-fsanitize=thread"],
    "fuzz": [*ASAN, "-fsanitize=fuzzer-no-link"],
}

ADDR_NO_RANDOMIZE = 0x40000
QUERY_PERSONALITY = 0xFFFFFFFF


def options(opt: OptionsContext) -> None:
    group = opt.get_option_group("configure options")
    group.add_option("--strict", action="store_true", help="make warnings errors")
    group.add_option("--debug", action="store_true", help="do not optimise")
    opt.get_option_group("build and install options").add_option(
        "--variant",
        default="",
        choices=["", *SANITIZERS, "aarch64"],
        help="work in build/VARIANT: asan (with UBSan), tsan, fuzz or aarch64",
    )


def configure(cnf: ConfigurationContext) -> None:
    # These come first, so that CFLAGS and LDFLAGS from the environment prevail.
    cnf.env.CFLAGS = ["-O0" if Options.options.debug else "-O3", "-g", *CODE, *WARNINGS]
    cnf.env.CFLAGS += [f"-ffile-prefix-map={cnf.srcnode.abspath()}=."]
    cnf.env.LINKFLAGS = list(LINK)
    cnf.load("compiler_c")
    if Options.options.strict:
        cnf.env.append_value("CFLAGS", "-Werror")
    cnf.env.append_value("DEFINES", ["_GNU_SOURCE"])
    cnf.env.LIB_M = ["m"]
    cnf.env.LIB_DL = ["dl"]
    cnf.env.LINKFLAGS_RESOLVED = ["-Wl,-z,defs"]


def fix_addresses() -> None:
    """Turn off address randomisation for our children, where that is allowed.

    With the 32 random bits of some kernels, clang's older sanitizers crash at random.
    """
    personality = ctypes.CDLL(None).personality
    personality(personality(ctypes.c_ulong(QUERY_PERSONALITY)) | ADDR_NO_RANDOMIZE)


def sanitize(env: ConfigSet, flags: list[str]) -> None:
    env.CC = env.LINK_CC = ["clang"]
    env.CXX = ["clang++"]
    # Reports need only line tables, which are a fifth quicker to compile.
    for name in ("CFLAGS", "CXXFLAGS"):
        env.append_value(name, ["-O1", "-g1", "-fno-omit-frame-pointer", *flags])
    env.append_value("LINKFLAGS", flags)
    env.LINKFLAGS_RESOLVED = []  # The program supplies the sanitizer's runtime.


def cross_compile(env: ConfigSet) -> None:
    env.CROSS = env.DEST_CPU = "aarch64"
    env.CC = env.LINK_CC = ["aarch64-linux-gnu-gcc"]
    env.CXX = []
    env.AR = ["aarch64-linux-gnu-ar"]
    env.STRIP = ["aarch64-linux-gnu-strip"]
    env.EMULATOR = ["qemu-aarch64", "-L", str(sysroot.ROOT)]
    env.LIB_SNDFILE = [":libsndfile.so.1"]
    env.LIB_CMOCKA = [":libcmocka.so.0"]
    env.LIBPATH_SNDFILE = env.LIBPATH_CMOCKA = [str(p) for p in sysroot.LIBRARIES]
    env.INCLUDES_SNDFILE = env.LIB_BDWGC = []
    env.LINKFLAGS_SNDFILE = [f"-Wl,-rpath-link={path}" for path in sysroot.LIBRARIES]


@conf
def use_variant(bld: BuildContext) -> None:
    """Derive the environment of the variant that is being built."""
    if not bld.variant:
        return
    env = bld.all_envs[bld.variant] = bld.all_envs[""].derive().detach()
    if bld.variant in SANITIZERS:
        fix_addresses()
        sanitize(env, SANITIZERS[bld.variant])
    elif sysroot.ROOT.exists():
        cross_compile(env)
    else:
        bld.fatal("The cross build needs `./waf deps --variant=aarch64` first")


def chosen_variant(_: BuildContext) -> str:
    return str(Options.options.variant)


BuildContext.variant = property(chosen_variant)
