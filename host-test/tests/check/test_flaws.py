"""`tacet check` finds each flaw that it is meant to, and none where there is none."""

import os
import re
import shutil
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from checking import BUILD, BUNDLES, check, line_of, names

BUNDLE = BUNDLES / "tacet-flawed.lv2"

# A flaw of flawed.c, the check that must find it with --strict, and what that says.
FLAWS = [
    ("needs-activation", "load", r"crashed in cleanup\(\).*Aborted"),
    ("silent", "sound", "silent"),
    ("full-heap", "sound", "its heap was full"),
    ("crash", "sound", r"crashed in run\(\): Segmentation fault"),
    ("exit", "sound", r"exited with status 0 in run\(\)"),
    ("divides-by-zero", "controls", "not finite, with every control within its range"),
    ("system-call", "realtime", r"system call sched_yield, from flawed\.so\+0x"),
    ("malloc", "realtime", r"allocator: malloc\(\), from flawed\.so"),
    ("lock", "realtime", r"pthread_mutex_lock\(\), from flawed\.so"),
    ("map-uri", "realtime", r"pthread_mutex_lock\(\)"),
    ("page-fault", "realtime", "1 page fault"),
    ("response", "realtime", r"free\(\)"),
    ("unseeded", "repeat", "differs"),
    ("needs-gaps", "speed", "differs"),
    ("coarse-events", "block-size", "differs.*blocks of 1"),
    ("empty-run", "empty-runs", "differs"),
    ("one-thread", "threads", "differs"),
    ("times-out", "pause", "differs"),
    ("static-rate", "two-instances", "differs.*taking turns"),
    ("glides-by-block", "block-size", "differs.*while controls move"),
    ("low-rates", "rates", "silent.*384000 Hz"),
    ("clears-first", "in-place", "differs"),
    ("adds-to-output", "old-output", "not finite"),
    ("overruns", "old-output", "'out' past the end"),
    ("keeps-buffer", "reconnect", "differs"),
    ("needs-meter", "optional-ports", r"crashed in run\(\)"),
    ("trusts-controls", "wild-controls", "not finite"),
    ("keeps-nan", "nan-input", "not finite"),
    ("trusts-size", "odd-events", "crashed.*truncated"),
    ("velocity-zero", "velocity-zero", "differs from frame 4800"),
    ("counts-notes", "double-note", "stuck"),
    ("ignores-stop", "all-notes-off", "stuck"),
    ("late-restore", "restore", "another state"),
    ("save-mutes", "live-save", "differs"),
    ("no-reset", "reactivate", "old sound goes on"),
    ("needs-log", "bare-host", r"crashed in instantiate\(\)"),
    ("needs-mlock", "no-rights", "crashed.*0 MiB"),
    ("rounding", "float-mode", "changed the host's rounding"),
    ("resets-mode", "float-mode", "changed the host's rounding"),
    ("signal", "signals", "User defined signal 1"),
    ("signal-mask", "signals", "changed the mask"),
    ("priority", "scheduling", "changed the priority"),
    ("leak-memory", "reload", r"leaks \d+ allocated bytes"),
    ("leak-on-load", "reload", r"leaks \d+ allocated bytes.*each loading"),
    ("leak-mapping", "reload", r"leaks \d+ mapped bytes"),
    ("leak-file", "reload", "files open"),
    ("leak-thread", "reload", "5 threads, and should have 2"),
    ("stay-loaded", "reload", "stays loaded"),
]

# These break only Tacet's promises, so without --strict they are warnings.
BEYOND_LV2 = set(
    """silent page-fault unseeded coarse-events glides-by-block empty-run low-rates
    trusts-controls keeps-nan trusts-size velocity-zero counts-notes ignores-stop
    leak-on-load stay-loaded""".split()
)
EFFECT_CHECKS = {"in-place", "nan-input"}


def check_with_binary(source, *arguments):
    """Checks a copy of the bundle whose binary is the file `source`."""
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(BUNDLE, Path(folder, BUNDLE.name))
        shutil.copy(source, copy / "flawed.so")
        return check("urn:flawed:effect", *arguments, path=folder)


class Flaws(unittest.TestCase):
    def assert_fails(self, result, name, pattern):
        self.assertRegex(result.stdout, rf"(?m)^FAIL +{name} .*{pattern}")
        self.assertEqual(result.returncode, 1)

    def test_sound_plugins_pass_and_every_check_has_a_flaw(self):
        passed = set()
        for kind in ("instrument", "effect"):
            result = check(f"urn:flawed:{kind}", "--strict")
            self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
            passed |= names("ok", result.stdout)
        self.assertEqual(passed, {name for _, name, _ in FLAWS} | {"exports"})

    def test_each_flaw_is_found(self):
        def run(row):
            flaw, name, _ = row
            kind = "effect" if name in EFFECT_CHECKS else "instrument"
            arguments = [f"urn:flawed:{kind}", "--only", name]
            modes = [[], ["--strict"]] if flaw in BEYOND_LV2 else [[]]
            return [check(*arguments, *mode, flaw=flaw) for mode in modes]

        # Most of the time goes in sleeping.
        with ThreadPoolExecutor(4) as pool:
            for (flaw, name, pattern), results in zip(FLAWS, pool.map(run, FLAWS)):
                with self.subTest(flaw):
                    *lenient, last = results
                    for result in lenient:
                        self.assertRegex(result.stdout, rf"^warn +{name} .*{pattern}")
                        self.assertEqual(result.returncode, 0)
                    self.assert_fails(last, name, pattern)

    def test_a_crash_has_a_backtrace(self):
        result = check("urn:flawed:effect", "--only=sound", flaw="crash")
        self.assert_fails(result, "sound", "Segmentation fault at address 0x0")
        line = line_of("flawed.c", "crash")
        self.assertRegex(result.stdout, rf"\n +in break_realtime, at {line}\n +in run")

    def test_a_backtrace_needs_no_addr2line(self):
        result = check("urn:flawed:effect", "--only=sound", flaw="crash", PATH="/none")
        self.assertRegex(result.stdout, r"\n +in flawed\.so\+0x\w+\n")

    def test_hang(self):
        result = check("urn:flawed:effect", "--only=sound", "--timeout=1", flaw="hang")
        self.assert_fails(result, "sound", "hung for 1 s")
        self.assertIn(line_of("flawed.c", "hang"), result.stdout)

    def test_a_page_fault_that_does_not_recur_is_only_mentioned(self):
        handle, once = tempfile.mkstemp()
        os.close(handle)
        arguments = ("urn:flawed:effect", "--only=realtime")
        result = check(*arguments, flaw="page-fault", ONCE=once)
        self.assertRegex(result.stdout, "^ok .*did not recur")

    def test_stray_symbol(self):
        binary = BUILD / "host-test/tests/check/libstray.so"
        result = check_with_binary(binary, "--only=exports", "--strict")
        self.assert_fails(result, "exports", "1 stray symbol, such as stray_function")

    def test_damaged_binary(self):
        result = check_with_binary(__file__, "--only=load", "--only=exports")
        self.assert_fails(result, "load", "flawed")
        self.assert_fails(result, "exports", "no shared library")

    def test_later_checks_run_after_a_crash(self):
        only = ("--only=odd-events", "--only=reload", "--strict")
        result = check("urn:flawed:effect", *only, flaw="trusts-size")
        self.assertEqual(names("FAIL", result.stdout), {"odd-events"})
        self.assertEqual(names("ok", result.stdout), {"reload"})

    def test_settings_reach_the_plugin(self):
        def peak(gain):
            result = check("urn:flawed:effect", "--only=sound", f"--set=gain={gain}")
            return float(re.search(r"peak (\S+) dBFS", result.stdout)[1])

        self.assertAlmostEqual(peak(1) - peak(0.1), 20, delta=0.11)

    def test_bad_requests_are_named(self):
        for arguments, status, word in [
            (["nonesuch"], 1, "nonesuch"),
            (["urn:flawed:effect", "--set", "nonesuch=1"], 1, "nonesuch"),
            (["urn:flawed:effect", "--only", "nonesuch"], 2, "nonesuch"),
            (["urn:flawed:effect", "--timeout", "soon"], 2, "soon"),
            (["urn:flawed:effect", "--only", "old-ports"], 2, "needs --against"),
            (["urn:flawed:effect", "--nonesuch"], 2, "--nonesuch"),
            (["urn:flawed:effect", "--set"], 2, "--set needs NAME=VALUE"),
            ([], 2, "one plugin"),
        ]:
            with self.subTest(arguments):
                result = check(*arguments)
                self.assertEqual(result.returncode, status)
                self.assertIn(word, result.stdout + result.stderr)
                self.assertEqual(names("ok", result.stdout), set())
