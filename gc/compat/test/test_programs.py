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

    def test_the_modules_of_a_program_share_a_heap(self):
        code = f"""
            #include <gc.h>
            {CHURN}
            long* other(long** slot) {{ churn(); return *slot = GC_NEW(long); }}"""
        self.build(code, *SHARED, output="other.so")
        for first in ("GC_INIT()", "long* slot; other(&slot)"):
            code = f"""
                #include <gc.h>
                {CHURN}
                long* other(long** slot);
                int main(void)
                {{
                  {first};
                  long** const slots = GC_MALLOC(4 * sizeof(long*));
                  for (int i = 0; i < 4; ++i) *other(&slots[i]) = i, churn();
                  for (int i = 0; i < 4; ++i) if (*slots[i] != i) return 1;
                  return !GC_base(slots[0]) || !GC_get_gc_no();
                }}"""
            self.build(code, "./other.so")
            self.succeeds()

    def test_the_reports_of_tacet_tar(self):
        self.build("""
            #include <rollendurchmesserzeitsammler.h>
            int main(void)
            {
              tar_heap_t* const heap = tar_create_heap();
              tar_touch_heaps(heap);
              tar_alloc_atomic(heap, 1 << 16);
              tar_bench_print(heap);
              end_fragmentation_analysis(heap);
            }""")
        said = self.call("./program").stderr
        self.assertRegex(said, r"atomic heap: at most [67]\d{4} of \d+ bytes")
        self.assertRegex(said, r"atomic heap: [67]\d{4} bytes in use lie in \d+")

    def test_the_cpp_headers_behave_as_those_of_libgc(self):
        source = SOURCE / "compat/test/support/cpp_client.cpp"
        flags = ["-std=c++11", "-Wall", "-Wextra", "-Werror", source, "-o", "program"]
        for layers in (["-DGC_INCLUDE_NEW", "-lgc"], [*HEADERS, *LIBRARIES]):
            self.assertEqual(self.call("c++", *flags, *layers).stderr, "")
            self.succeeds()


class LinkNames(Case):
    NAMES = [f"-L{BUILD}/compat/libgc", "-ltacet-gc-names"]

    def test_each_function_has_one_and_none_is_exported(self):
        theirs = self.call("cc", "-E", "-", input="#include <gc.h>").stdout
        refused = (SOURCE / "compat/bdw/include/gc/unsupported.h").read_text().split()
        names = set(re.findall(r"\b(GC_\w+)\s*\((?!\s*\*)", theirs)) - set(refused)
        code = "".join(f"void {name}(void);" for name in names)
        code += f"void (*all[])(void) = {{{', '.join(names)}}};"
        self.build(code, *SHARED, "-Wl,-z,defs", *self.NAMES, output="user.so")
        self.assertNotIn("GC_", self.call("nm", "-Dj", "user.so").stdout)

    def test_they_serve_code_with_declarations_of_its_own(self):
        code = """
            void* GC_malloc(unsigned long);
            void* GC_base(void*);
            int main(void)
            {
              char* const object = GC_malloc(100);
              return !object || GC_base(object + 50) != object;
            }"""
        self.build(code, *self.NAMES)
        self.succeeds()


class Plugins(Case):
    HOST = """
        #include <dlfcn.h>
        #include <pthread.h>
        int main(void)
        {
          for (int round = 0; round < 2; ++round) {
            void* const libraries[] = {dlopen("./a.so", RTLD_NOW),
                                       dlopen("./b.so", RTLD_NOW)};
            for (int i = 0; i < 2; ++i) {
              pthread_t thread;
              void* failed;
              pthread_create(&thread, 0, dlsym(libraries[i], ENTRY), 0);
              pthread_join(thread, &failed);
              if (failed || dlclose(libraries[i])) return 1;
            }
          }
          return !!dlopen("./a.so", RTLD_NOW | RTLD_NOLOAD);
        }"""

    CONSTRUCTOR = """
        #include <gc.h>
        #include <stdlib.h>
        static long **table, **outside;
        __attribute__((constructor)) static void early(void)
        {
          GC_INIT();
          table = GC_MALLOC(8);
          *(table[0] = GC_MALLOC_ATOMIC(8)) = 7;
          table = GC_REALLOC(table, 100000);
          GC_FREE(GC_STRDUP("gone"));
          outside = calloc(1, 8);
          GC_add_roots(outside, outside + 1);
        }"""

    def host(self, code, entry):
        for name in ("a.so", "b.so"):
            self.build(self.CONSTRUCTOR + code, *SHARED, output=name)
        self.build(self.HOST, f'-DENTRY="{entry}"', ours=False)
        result = self.call("./program")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertNotIn("tacet-bdw", result.stderr)

    def test_what_a_constructor_allocates_is_a_root_of_each_instance(self):
        code = f"""
            #include <tacet/bdw.h>
            {CHURN}
            static TacetBdw* bdw;
            static void fill(void* data)
            {{
              for (int i = 1; i < 100; ++i) *(table[i] = GC_NEW(long)) = i;
              *(*outside = GC_NEW(long)) = 8;
            }}
            static void stir(void* data) {{ churn(); GC_gcollect(); churn(); }}
            static void call(void* func) {{ tacet_bdw_call(bdw, func, 0); }}
            long entry(void)
            {{
              TacetHeap* heap;
              if (tacet_heap_new(0, &heap) || tacet_bdw_new(heap, 0, &bdw)) return 1;
              tacet_run(heap, 0, call, fill);
              tacet_run(heap, 0, call, stir);
              long wrong = *table[0] != 7 || **outside != 8;
              for (int i = 1; i < 100; ++i) wrong |= *table[i] != i;
              tacet_bdw_free(bdw);
              tacet_heap_free(heap);
              return wrong;
            }}"""
        self.host(code, "entry")

    def test_a_plugin_that_never_makes_a_heap_is_no_ordinary_program(self):
        code = "long lv2_descriptor(void) { return *table[0] != 7 || !GC_MALLOC(1); }"
        self.host(code, "lv2_descriptor")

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
