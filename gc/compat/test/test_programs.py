"""Whole programs, compiled as their authors would, on the two layers."""

import os
import re
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["TACET_SOURCE"], "gc")
BUILD = Path(os.environ["TACET_BUILD"], "gc")
HEADERS = [f"-I{SOURCE / p}/include" for p in (".", "compat/bdw", "compat/tar")]
LIBRARIES = [
    f"-L{BUILD}/compat",
    f"-L{BUILD}",
    f"-Wl,-rpath,{BUILD}",
    *"-ltacet-bdw -ltacet-tar -ltacet -pthread".split(),
]
SHARED = ["-shared", "-fPIC"]

CHURN = """
static void churn(void)
{
  for (int i = 0; i < 300000; ++i) *(long*)GC_MALLOC(sizeof(long)) = -1;
}
"""


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def call(self, *command, **options):
        return subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, **options
        )

    def build(self, code, *flags, output="program", ours=True):
        layers = [*HEADERS, *LIBRARIES] if ours else []
        command = ["cc", "-O1", "-x", "c", "-", "-x", "none", "-o", output]
        result = self.call(*command, *flags, *layers, input=code)
        self.assertEqual(result.returncode, 0, result.stderr)

    def refusal(self, code):
        result = self.call("cc", "-fsyntax-only", *HEADERS, "-xc", "-", input=code)
        self.assertNotEqual(result.returncode, 0)
        return result.stderr

    def succeeds(self, **options):
        result = self.call("./program", **options)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def fails(self):
        result = self.call("./program")
        self.assertNotEqual(result.returncode, 0)
        return result.stderr


class Headers(Case):
    def test_they_compile_as_c_and_cpp(self):
        code = """
            #include <gc/gc.h>
            #include <gc.h>
            #include <tacet/bdw.h>
            #include <rollendurchmesserzeitsammler.h>
            int* f(tar_heap_t* heap) { tar_run_gc(heap); return GC_NEW(int); }\n"""
        for language in ("-xc -std=gnu89", "-xc -std=c99 -pedantic", "-xc++ -pedantic"):
            flags = [*language.split(), "-fsyntax-only", "-Wall", "-Wextra", "-Werror"]
            result = self.call("cc", *flags, *HEADERS, "-", input=code)
            self.assertEqual(result.stderr, "")

    def test_what_is_unsupported_does_not_compile(self):
        self.assertIn("GC_THREADS", self.refusal("#define GC_THREADS\n#include <gc.h>"))
        code = "#include <gc.h>\nvoid f(void) { GC_malloc_many(1); }"
        self.assertRegex(self.refusal(code), "poisoned")
        for order in (["gc.h", "gc/gc_typed.h"], ["gc/gc_typed.h", "gc.h"]):
            self.refusal("".join(f"#include <{header}>\n" for header in order))

    def test_every_function_of_libgc_is_either_there_or_refused(self):
        theirs = self.call("cc", "-E", "-", input="#include <gc.h>").stdout
        functions = set(re.findall(r"\b(GC_\w+)\s*\((?!\s*\*)", theirs))
        ours = "".join(p.read_text() for p in SOURCE.glob("compat/bdw/include/gc/*.h"))
        self.assertGreater(len(functions), 150)
        self.assertEqual(functions - set(re.findall(r"GC_\w+", ours)), set())


class Programs(Case):
    def test_libgc_passes_our_tests(self):
        code = (SOURCE / "compat/test/test_bdw_program.c").read_text()
        self.build(code, "-lgc", "-lcmocka", ours=False)
        self.succeeds()

    def test_a_library_loaded_later_is_a_root_until_it_goes(self):
        self.build("long* kept[100];", *SHARED, output="late.so", ours=False)
        self.build(f"""
            #include <dlfcn.h>
            #include <gc.h>
            {CHURN}
            int main(void)
            {{
              churn();
              void* const library = dlopen("./late.so", RTLD_NOW);
              long** const kept = dlsym(library, "kept");
              for (int i = 0; i < 100; ++i) *(kept[i] = GC_NEW(long)) = i;
              churn();
              for (int i = 0; i < 100; ++i) if (*kept[i] != i) return 1;
              dlclose(library);
              churn();
            }}""")
        self.succeeds()

    def test_little_address_space_is_enough(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))

        self.build(f"#include <gc.h>\n{CHURN} int main(void) {{ churn(); }}")
        self.succeeds(preexec_fn=limit)

    def test_a_second_thread_is_refused(self):
        self.build("""
            #include <gc.h>
            #include <pthread.h>
            static void* allocate(void* data) { return GC_MALLOC(1); }
            int main(void)
            {
              pthread_t thread;
              GC_INIT();
              pthread_create(&thread, NULL, allocate, NULL);
              pthread_join(thread, NULL);
            }""")
        self.assertIn("second thread", self.fails())

    def test_foreign_memory_is_refused(self):
        self.build("#include <gc.h>\nint main(int n, char** v) { GC_FREE(v); }")
        self.assertIn("GC_free() was given memory that is not", self.fails())

    def test_two_copies_in_one_program_are_refused(self):
        code = "#include <gc.h>\nvoid* other(void) { return GC_MALLOC(1); }"
        self.build(code, *SHARED, output="other.so")
        code = "#include <gc.h>\nvoid* other(void); int main() { GC_INIT(); other(); }"
        self.build(code, "./other.so")
        self.assertIn("two modules", self.fails())

    def test_a_plugin_lives_beside_a_real_libgc(self):
        plugin = """
            #include <gc.h>
            #include <rollendurchmesserzeitsammler.h>
            #include <tacet/bdw.h>
            static void allocate(void* result) { *(void**)result = GC_STRDUP("ours"); }
            static TacetBdw* bdw;
            static void run(void* result) { tacet_bdw_call(bdw, allocate, result); }
            char* entry(void)
            {
              TacetHeap* heap;
              char* result = NULL;
              tar_delete(tar_create_heap());
              if (!tacet_heap_new(NULL, &heap) && !tacet_bdw_new(heap, 0, &bdw))
                tacet_run(heap, 0, run, &result);
              return result;
            }"""
        self.build(plugin, *SHARED, output="plugin.so")
        exported = self.call("nm", "-Dj", "--defined-only", "plugin.so").stdout
        self.assertEqual(exported.split(), ["entry"])
        self.assertNotRegex(self.call("nm", "-Dj", "plugin.so").stdout, "GC_|tls")

        host = """
            #include <gc.h>
            #include <string.h>
            char* entry(void);
            int main(void)
            {
              GC_INIT();
              char* const ours = entry();
              return strcmp(ours, "ours") || GC_base(ours) || !GC_base(GC_MALLOC(1));
            }"""
        flags = ["./plugin.so", "-lgc", f"-Wl,-rpath-link,{BUILD}"]
        self.build(host, *flags, ours=False)
        self.succeeds()
