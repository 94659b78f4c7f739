"""Each way of finding a memory bug in docs/debugging.md finds it, and its line."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from checking import BUILD, BUNDLES, check, line_of, names

SOURCE = Path(os.environ["TACET_SOURCE"])
CARELESS = BUNDLES / "tacet-careless.lv2"
PLUGIN = "urn:tacet:test:careless"


def at(remark):
    return line_of("careless.c", remark)


ALLOCATED = f"256-byte object 0x\\w+, allocated at {at('level')}, "
REPORTS = {
    "overflows": ALLOCATED + "was overrun by a write 16 bytes past its end",
    "writes-late": ALLOCATED + "was written at offset 8 after it was collected",
    "hides-in-atomic": ALLOCATED + f"is collected, .* at {at('holder')}, with tacet_al",
    "hides-in-static": ALLOCATED + "is collected, though static data",
    "hides-in-malloc": "poison",
}


def render(flaw, *wrapper, bundle=CARELESS, **env):
    command = ["render", bundle, "--length", "0.02", "-o", "/dev/null"]
    return subprocess.run(
        [*wrapper, os.environ["TACET"], *command],
        env={**os.environ, "FLAW": flaw, "LV2_PATH": "/none", **env},
        capture_output=True,
        text=True,
    )


class Case(unittest.TestCase):
    def assert_clean(self, result):
        self.assertEqual(result.returncode, 0, result.stderr)

    def assert_reports(self, result, *patterns):
        self.assertNotEqual(result.returncode, 0, result.stderr)
        for pattern in patterns:
            self.assertRegex(result.stderr, pattern)


class DebugMode(Case):
    def test_a_render_that_finds_a_mistake_fails(self):
        self.assert_clean(render("", TACET_DEBUG="1"))
        for flaw, pattern in REPORTS.items():
            with self.subTest(flaw):
                self.assert_reports(render(flaw, TACET_DEBUG="1"), pattern)

    def test_without_addr2line_the_place_is_an_offset(self):
        result = render("overflows", TACET_DEBUG="1", PATH="/none")
        self.assert_reports(result, r"allocated at careless\.so\+0x\w+")


class Check(Case):
    def test_a_careful_plugin_passes(self):
        result = check(PLUGIN, "--only=debug", "--only=no-memory")
        self.assertEqual(names("ok", result.stdout), {"debug", "no-memory"})
        self.assertIn("4 sites", result.stdout)

    def test_each_mistake_is_the_only_failure(self):
        for flaw, pattern in {**REPORTS, "hoards": "its heap was full"}.items():
            with self.subTest(flaw):
                result = check(PLUGIN, flaw=flaw)
                self.assertEqual(names("FAIL", result.stdout), {"debug"})
                self.assertEqual(len(re.findall(pattern, result.stdout)), 1)

    def test_a_forgotten_null_check(self):
        result = check(PLUGIN, "--only=no-memory", flaw="unchecked")
        self.assertRegex(result.stdout, f"FAIL +no-memory +crashed.*{at('unchecked')}")
        self.assertIn(f"in make_mistakes, at {at('crash')}", result.stdout)

        site = re.search(r"refusing site (\d+)", result.stdout)[1]
        self.assert_clean(render("unchecked"))
        self.assertEqual(render("unchecked", TACET_REFUSE=site).returncode, -11)


class Valgrind(Case):
    def render(self, flaw):
        manual = (SOURCE / "docs/debugging.md").read_text()
        with tempfile.NamedTemporaryFile("w") as file:
            file.write(re.search(r"(?ms)^\{$.*?^\}$\n", manual)[0])
            file.flush()
            options = ["-q", "--error-exitcode=9", f"--suppressions={file.name}"]
            return render(flaw, "valgrind", *options)

    def test_a_careful_plugin_is_clean(self):
        self.assert_clean(self.render(""))

    def test_an_overflow(self):
        result = self.render("overflows")
        self.assert_reports(result, f"Invalid write.*\n.*{at('overflow')}", at("level"))

    def test_a_read_of_a_collected_object(self):
        result = self.render("hides-in-malloc")
        self.assert_reports(result, f"Invalid read.*\n.*{at('read')}", at("level"))


class AddressSanitizer(Case):
    """Only the plugin's own source has the sanitizer, as in an author's build."""

    @classmethod
    def setUpClass(cls):
        folder = tempfile.mkdtemp()
        cls.addClassCleanup(shutil.rmtree, folder)
        cls.bundle = shutil.copytree(CARELESS, Path(folder, CARELESS.name))
        headers = [f"-I{SOURCE}/{part}/include" for part in ("gc", "plugins/kit")]
        libraries = [f"-L{BUILD}/{part}" for part in ("gc", "plugins/kit")]
        subprocess.run(
            ["gcc", "-g", "-O1", "-fsanitize=address", "-shared", "-fPIC", *headers]
            + [Path(__file__).with_name("careless.c"), "-o", cls.bundle / "careless.so"]
            + [*libraries, "-ltacet-lv2", "-ltacet", "-lm", "-Wl,-rpath,$ORIGIN"],
            check=True,
        )
        runtime = ["gcc", "-print-file-name=libasan.so"]
        cls.runtime = subprocess.check_output(runtime, text=True).strip()

    def render(self, flaw):
        # Older sanitizers can crash in a randomised address space.
        wrapper = ["setarch", "-R", "env", f"LD_PRELOAD={self.runtime}"]
        options = "detect_stack_use_after_return=1"
        return render(flaw, *wrapper, bundle=self.bundle, ASAN_OPTIONS=options)

    def test_a_careful_plugin_is_clean(self):
        self.assert_clean(self.render(""))

    def test_an_overflow(self):
        self.assert_reports(
            self.render("overflows"),
            f"WRITE of size 1.*\n.*{at('overflow')}",
            ALLOCATED + "was overrun at offset 272",
        )

    def test_a_read_of_a_collected_object(self):
        self.assert_reports(
            self.render("hides-in-malloc"),
            f"READ of size 4.*\n.*{at('read')}",
            ALLOCATED + "was used at offset 0 after it was collected",
        )
