"""An install from a git clone serves its users once the clone is gone."""

import json
import re
import shlex
import shutil
import tempfile
import unittest
from pathlib import Path

from shipped import PLUGINS, SOURCE, bundle_faults, files_below, run, waf
from tacet_midi import note, write_midi
from tacet_sound import peak, read_wav

LIMITER = SOURCE / "plugins/examples/limiter"
PROGRAMS = {
    "tacet": ("tacet/tacet.h", "(void)tacet_registry_version();"),
    "tacet-tar": ("rollendurchmesserzeitsammler.h", "if (c > 9) tar_alloc(0, 8);"),
    "tacet-bdw": ("gc.h", "GC_INIT(); if (!GC_MALLOC(8)) return 1;"),
}


def peak_after(path, seconds):
    samples, rate = read_wav(path)
    return peak(samples[round(seconds * rate) :])


class InstallTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.root = Path(tempfile.mkdtemp())
        cls.addClassCleanup(shutil.rmtree, cls.root)
        cls.clone, cls.prefix = cls.root / "clone", cls.root / "my prefix"
        cls.tacet = cls.prefix / "bin/tacet"
        cls.song = write_midi(cls.root / "song.mid", note(69, 0, 0.5))

        run("git", "clone", SOURCE, cls.clone)
        waf(cls.clone, "configure", f"--prefix={cls.prefix}", "build", "install")
        waf(cls.clone, "pack")
        (archive,) = cls.clone.glob("build/*.tar.gz")
        cls.packed = cls.root / "packed"
        cls.packed.mkdir()
        run("tar", "-xf", archive, "-C", cls.packed)

        stage = cls.root / "stage"
        folders = ["--prefix=/opt/t", "--libdir=/opt/t/lib64", "--lv2dir=/opt/lv2"]
        install = ["configure", *folders, "install", f"--destdir={stage}"]
        waf(cls.clone, *install, CXX="false")
        cls.staged = [str(path.relative_to(stage)) for path in files_below(stage)]
        cls.staged_pc = (stage / "opt/t/lib64/pkgconfig/tacet.pc").read_text()
        (stage / "opt/lv2/theirs").touch()
        waf(cls.clone, "uninstall", f"--destdir={stage}")
        cls.left = [path.name for path in files_below(stage)]
        try:
            cls.late = waf(cls.clone, "install", "--prefix=/p", f"--destdir={stage}")
        except AssertionError as error:
            cls.late = str(error)
        shutil.rmtree(cls.clone)

    def flags(self, *arguments):
        path = str(self.prefix / "lib/pkgconfig")
        return shlex.split(run("pkg-config", *arguments, PKG_CONFIG_PATH=path))

    def render(self, *arguments, **env):
        out = self.root / "out.wav"
        said = run(self.tacet, "render", *arguments, "-o", out, "--json", **env)
        summary = json.loads(re.search(r"{.*}", said, re.DOTALL)[0])
        self.assertEqual(summary["failed_allocations"], 0)
        self.assertGreater(peak_after(out, 0), 0.01)
        return out

    def test_the_command_finds_the_installed_plugins(self):
        listed = run(self.tacet, "list")
        for name in PLUGINS:
            self.assertIn(f"urn:tacet:{name}", listed)
        self.render("poly", "--midi", self.song)
        self.assertTrue((self.prefix / "share/man/man1/tacet.1").is_file())

    def test_nothing_installed_holds_a_path_of_the_build(self):
        files = files_below(self.prefix)
        self.assertEqual([p for p in files if bytes(self.clone) in p.read_bytes()], [])

    def test_installed_and_packed_bundles_stand_alone(self):
        for folder in (self.prefix / "lib/lv2", self.packed):
            self.assertEqual(len(list(folder.iterdir())), len(PLUGINS))
            for name in PLUGINS:
                binary = folder / f"tacet-{name}.lv2/{name}.so"
                self.assertEqual(bundle_faults(binary, self.clone, self.prefix), [])

    def test_libdir_lv2dir_and_destdir(self):
        self.assertIn("opt/t/bin/tacet", self.staged)
        self.assertIn("opt/t/lib64/libtacet.so.0", self.staged)
        self.assertIn("opt/lv2/tacet-poly.lv2/poly.so", self.staged)
        self.assertIn("prefix=/opt/t\nlibdir=${prefix}/lib64\n", self.staged_pc)

    def test_a_machine_without_a_cxx_compiler_gets_the_rest(self):
        self.assertIn("opt/t/lib64/libtacet-lv2.a", self.staged)
        self.assertEqual([path for path in self.staged if "cxx" in path], [])

    def test_a_prefix_that_comes_too_late_is_refused(self):
        self.assertIn("Put `configure` in front of `install`", self.late)

    def test_uninstall_removes_our_files_and_no_others(self):
        self.assertEqual(self.left, ["theirs"])

    def test_every_header_compiles_alone_as_c_and_cpp(self):
        headers = sorted((self.prefix / "include").rglob("*.h"))
        self.assertIn("gc.h", [header.name for header in headers])
        units = [self.root / f"unit{i}" for i in range(len(headers))]
        for unit, header in zip(units, headers):
            unit.write_text(f'#include "{header}"\n#include "{header}"\nint x;\n')
        flags = ["-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
        flags += self.flags("--cflags", "tacet-lv2", "tacet-tar", "tacet-bdw")
        run("cc", "-std=c11", *flags, "-xc", *units)
        run("c++", "-std=c++11", *flags, "-xc++", *units)

    def test_each_library_links_from_c_and_cpp(self):
        for package, (header, body) in PROGRAMS.items():
            for compiler, suffix in [("cc", "c"), ("c++", "cpp")]:
                source, program = self.root / f"user.{suffix}", self.root / "user"
                source.write_text(
                    f"#include <{header}>\nint main(int c, char** v) {{ {body} }}"
                )
                flags = self.flags("--cflags", "--libs", package)
                with self.subTest(package=package, compiler=compiler):
                    run(compiler, source, "-o", program, *flags)
                    run(program, LD_LIBRARY_PATH=str(self.prefix / "lib"))

    def test_a_build_that_opts_in_finds_libgc(self):
        source, program = self.root / "probe.c", self.root / "probe"
        source.write_text(
            "#include <gc.h>\n"
            'void probe(void) __asm__("GC_init");\n'
            "int main(void) { probe(); return !GC_is_init_called() || !GC_MALLOC(8); }"
        )
        path = str(self.prefix / "lib/tacet/libgc/lib/pkgconfig")
        flags = run("pkg-config", "--cflags", "--libs", "bdw-gc", PKG_CONFIG_PATH=path)
        run("cc", source, "-o", program, *shlex.split(flags))
        run(program, LD_LIBRARY_PATH=str(self.prefix / "lib"))
        self.assertNotIn("libgc.so", run("readelf", "-d", program))

    def assert_has_window(self, bundle):
        manifest = (bundle / "manifest.ttl").read_text()
        uri = manifest.partition("ui:ui <")[2].partition(">")[0]
        self.assertTrue(uri.endswith("#window"), manifest)
        self.assertIn(uri.encode(), (bundle / "window.so").read_bytes())

    def new_plugin(self, name, *options):
        """Make a plugin as its author would, and keep nothing but its bundle."""
        project, home = self.root / name, self.root / "home"
        run(self.tacet, "new", name, *options, cwd=self.root)
        turtle = {path: path.read_text() for path in project.rglob("*.ttl")}
        self.assertNotIn("warning", run("make", cwd=project))
        for path, text in turtle.items():
            self.assertEqual(text, path.read_text().partition("\n@prefix ui:")[0])

        source = project / f"{name}.c"
        source.write_text(source.read_text().replace('.comment = "', '.comment = "Ed '))
        run("make", "install", cwd=project, HOME=str(home))
        shutil.rmtree(project)

        bundle = home / ".lv2" / f"{name}.lv2"
        self.assertIn('"Ed ', (bundle / "plugin.ttl").read_text())
        self.assertEqual(bundle_faults(bundle / f"{name}.so", self.root), [])
        self.assert_has_window(bundle)
        self.assertIn("Found 0 errors", run("lv2_validate", *bundle.glob("*.ttl")))
        run(self.tacet, "check", f"urn:example:{name}", HOME=str(home))
        return str(home)

    def test_a_new_instrument(self):
        home = self.new_plugin("my-synth")
        self.render("urn:example:my-synth", "--midi", self.song, HOME=home)

    def assert_limiter_works(self, project, folder):
        shutil.rmtree(project)
        bundle = folder / "limiter.lv2"
        self.assertEqual(bundle_faults(bundle / "limiter.so", self.root), [])
        self.assertTrue((bundle / "window.so").is_file())
        dry = self.render("dtmf", "--midi", self.song).rename(self.root / "dry.wav")
        wet = self.render(bundle, "--audio", dry, "--set", "ceiling=-30")
        self.assertAlmostEqual(peak_after(wet, 0), 10**-1.5, delta=0.001)

    def test_a_plugin_built_with_cmake(self):
        project = shutil.copytree(LIMITER, self.root / "with cmake")
        folder, lists = self.root / "from cmake", project / "CMakeLists.txt"
        (project / "a b").mkdir()
        (project / "a b/c").write_text("factory")
        lists.write_text(lists.read_text().replace(".c)", '.c FILES "a b/c")'))
        settings = [f"-DCMAKE_PREFIX_PATH={self.prefix}", f"-DTACET_LV2DIR={folder}"]
        run("cmake", "-B", "b", "-DCMAKE_BUILD_TYPE=Debug", *settings, cwd=project)
        run("cmake", "--build", "b", cwd=project)
        run("cmake", "--install", "b", cwd=project)
        self.assertEqual((folder / "limiter.lv2/a b/c").read_text(), "factory")
        self.assert_limiter_works(project, folder)

    def test_a_plugin_built_with_meson(self):
        project = shutil.copytree(LIMITER, self.root / "with meson")
        folder, path = self.root / "from meson", self.prefix / "lib/pkgconfig"
        settings = [f"--pkg-config-path={path}", f"-Dlv2dir={folder}"]
        run("meson", "setup", "b", *settings, cwd=project)
        run("meson", "install", "-C", "b", cwd=project)
        self.assert_limiter_works(project, folder)

    def test_a_new_instrument_in_cxx(self):
        run(self.tacet, "new", "--cxx", "plus", cwd=self.root)
        project = self.root / "plus"
        bundle = project / "plus.lv2"
        for compiler in ("g++", "clang++"):
            said = run("make", "clean", "all", cwd=project, CXX=compiler)
            self.assertNotIn("warning", said)
            self.assertEqual(bundle_faults(bundle / "plus.so", self.root), [])
            self.assertNotIn("libstdc++", run("readelf", "-d", bundle / "plus.so"))
            run(self.tacet, "check", bundle, "--only", "realtime", "--only", "reload")
            self.render(bundle, "--midi", self.song)

    def test_an_instrument_in_scheme(self):
        source = SOURCE / "plugins/scheme/example/whistle.sc"
        folder = self.root / "my plugins"
        run(self.prefix / "bin/tacet-scheme", source, "-o", folder)
        bundle = folder / "whistle.lv2"
        self.assertEqual(bundle_faults(bundle / "whistle.so", self.root), [])
        self.assert_has_window(bundle)
        self.render(bundle, "--midi", self.song, "--preset", "Long")

    def test_an_instrument_in_faust(self):
        source = SOURCE / "plugins/faust/example/organ.dsp"
        folder = self.root / "my plugins"
        run(self.prefix / "bin/tacet-faust", source, "-o", folder)
        bundle = folder / "organ.lv2"
        self.assertEqual(bundle_faults(bundle / "organ.so", self.root), [])
        self.assert_has_window(bundle)
        self.render(bundle, "--midi", self.song, "--set", "echo=0")

    def test_a_new_effect(self):
        # Its name is also a target of the Makefile.
        home = self.new_plugin("install", "--effect")
        dry = self.render("dtmf", "--midi", self.song).rename(self.root / "dry.wav")
        wet = self.render("urn:example:install", "--audio", dry, HOME=home)
        self.assertLess(peak_after(dry, 0.6), 0.001)
        self.assertGreater(peak_after(wet, 0.6), 0.005)
