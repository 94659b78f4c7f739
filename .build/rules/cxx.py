"""C++, which is optional: without a compiler, CXX is empty and the rest still builds.

Any C target may have `.cpp` sources. One that uses CXX_STATIC is linked by the C++
compiler with a private standard library. CXX_RUNTIME adds what tacet-cxx needs.
"""

from waflib.Configure import ConfigurationContext
from waflib.TaskGen import after_method, feature, task_gen
from waflib.Tools import ccroot, cxx, gxx  # noqa: F401 (they add the rules for .cpp)

ccroot.USELIB_VARS["c"].add("CXXFLAGS")

C_ONLY = ["-std=c11", "-Wmissing-prototypes", "-Wstrict-prototypes"]
CXX_ONLY = ["-std=c++17", "-Wmissing-declarations", "-Wnon-virtual-dtor"]

# gc/cxx/ explains what is wrapped. Naming one symbol from each of its files pulls them
# in before the libraries that need them, and the rest keeps a host's own operator new
# and templates from standing in for the plugin's.
WRAPPED = """
    tacet_run tacet_heap_new tacet_heap_free
    __cxa_guard_acquire __cxa_guard_release __cxa_guard_abort
    __cxa_allocate_exception __cxa_free_exception
""".split()
PULLED = ["__wrap_tacet_run", "__wrap___cxa_guard_acquire", "tacet_cxx_allocate"]
RUNTIME = [
    "-static-libstdc++",
    "-Wl," + ",".join(f"--wrap={name}" for name in WRAPPED),
    "-Wl," + ",".join(f"--undefined={name}" for name in PULLED),
    "-Wl,-Bsymbolic,--exclude-libs=libtacet-cxx.a:libstdc++.a",
]

PROBE = """#include <optional>
int main() { return !std::optional(__builtin_thread_pointer()); }
"""


def works(cnf: ConfigurationContext) -> bool:
    source = cnf.bldnode.make_node("cxx_probe.cpp")
    source.write(PROBE)
    command = [*cnf.env.CXX, "-std=c++17", "-static-libstdc++", source.abspath()]
    try:
        cnf.cmd_and_log([*command, "-o", source.change_ext("").abspath()])
    except cnf.errors.WafError:
        return False
    return True


def configure(cnf: ConfigurationContext) -> None:
    names = ["clang++", "g++"][:: 1 if cnf.env.CC_NAME == "clang" else -1]
    found = cnf.find_program([*names, "c++"], var="CXX", mandatory=False)
    if not (found and works(cnf)):
        cnf.env.CXX = []
    cnf.msg("Checking for C++17", bool(cnf.env.CXX) or "no: tacet-cxx is left out")
    cnf.gxx_common_flags()

    given = cnf.environ.get("CFLAGS", "").split()
    shared = [flag for flag in cnf.env.CFLAGS if flag not in [*C_ONLY, *given]]
    cnf.env.CXXFLAGS = [*shared, *CXX_ONLY, *cnf.environ.get("CXXFLAGS", "").split()]
    cnf.env.LINKFLAGS_CXX_STATIC = ["-static-libstdc++"]
    cnf.env.LINKFLAGS_CXX_RUNTIME = RUNTIME


@feature("c")
@after_method("process_use")
def link_as_cxx(self: task_gen) -> None:
    tasks = getattr(self, "compiled_tasks", [])
    named = {"CXX_STATIC", "CXX_RUNTIME"}.intersection(self.uselib)
    if named or any(isinstance(task, cxx.cxx) for task in tasks):
        self.env.LINK_CC = self.env.CXX
