"""`tacet check` blames a plugin only for what it did, and for each thing once."""

import shutil
import tempfile
import unittest
from pathlib import Path

from checking import BUILD, BUNDLES, check, line_of, names

LEVEL_CHECKS = [
    f"--only={name}"
    for name in "controls wild-controls rates in-place optional-ports bare-host".split()
]


class Fairness(unittest.TestCase):
    def assert_faults(self, result, failed=(), warned=()):
        found = names("FAIL", result.stdout), names("warn", result.stdout)
        self.assertEqual(found, (set(failed), set(warned)), result.stdout)
        self.assertEqual(result.returncode, 1 if failed else 0)

    def test_a_midi_thru_passes(self):
        result = check("urn:tacet:test:thru")
        self.assert_faults(result)
        self.assertIn("velocity-zero", names("ok", result.stdout))

    def test_loud_is_not_wrong(self):
        result = check("urn:flawed:effect", "--strict", *LEVEL_CHECKS, flaw="loud")
        self.assert_faults(result)
        self.assertRegex(result.stdout, r"ok +controls .*as loud as \+\d\d dBFS")
        at_most = ["--set=gain=1", "--only=sound", "--only=rates", "--only=reactivate"]
        self.assert_faults(check("urn:flawed:effect", *at_most, flaw="loud"))

    def test_a_control_that_blows_up_is_not_the_sample_rate_s_fault(self):
        flaw = "divides-by-zero"
        result = check("urn:flawed:effect", "--strict", *LEVEL_CHECKS, flaw=flaw)
        self.assert_faults(result, failed=["controls"])

    def test_output_that_varies_is_one_fault(self):
        result = check("urn:flawed:instrument", "--strict", flaw="unseeded")
        self.assert_faults(result, failed=["repeat"])
        self.assertRegex(result.stdout, "n/a +threads .*`repeat`")

    def test_a_check_on_its_own_does_not_blame_its_habit_for_that(self):
        result = check("urn:flawed:instrument", "--only=threads", flaw="unseeded")
        self.assert_faults(result, warned=["threads"])
        self.assertIn("differs from run to run", result.stdout)

    def test_a_crash_is_one_fault(self):
        only = ["--only=wild-controls", "--only=realtime"]
        result = check("urn:flawed:effect", *only, flaw="asserts-range")
        self.assert_faults(result, failed=["wild-controls"])
        self.assertIn(line_of("flawed.c", "assertion"), result.stdout)
        only = ["--only=controls", "--only=repeat", "--only=threads"]
        result = check("urn:flawed:effect", *only, flaw="crash")
        self.assert_faults(result, failed=["controls"])

    def test_a_full_heap_is_one_fault(self):
        only = ["--only=debug", "--only=sound"]
        result = check("urn:tacet:test:careless", *only, flaw="hoards")
        self.assert_faults(result, failed=["debug"])
        self.assertRegex(result.stdout, "n/a +sound .*`debug`")
        self.assertEqual(result.stdout.count("its heap was full"), 1)

    def test_a_heap_must_be_ready_for_real_time_and_no_more(self):
        arguments = ["urn:tacet:test:careless", "--only=realtime"]
        result = check(*arguments, flaw="bursts-in-exports")
        self.assertRegex(result.stdout, "^ok .*page faults only when flat out")
        result = check(*arguments, flaw="bursts")
        self.assertRegex(result.stdout, "^FAIL .*fresh memory.*live.*\n.*atomic_ready")

    def test_a_library_s_leak_is_not_the_plugin_s(self):
        library = BUILD / "host-test/tests/check/libleaky.so"
        arguments = ["urn:flawed:effect", "--only=reload", "--strict"]
        self.assert_faults(check(*arguments, LIBRARY=str(library)))
        result = check(*arguments, flaw="leak-memory", LIBRARY=str(library))
        self.assertRegex(result.stdout, r"FAIL +reload +leaks \d\d allocated bytes")

    def check_described(self, old, new, *arguments, flaw=""):
        """Checks flawed.c under a description with `new` in place of `old`."""
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "flawed.lv2")
            shutil.copytree(BUNDLES / "tacet-flawed.lv2", copy)
            text = (copy / "manifest.ttl").read_text()
            self.assertIn(old, text)
            (copy / "manifest.ttl").write_text(text.replace(old, new))
            return check("urn:flawed:effect", *arguments, path=folder, flaw=flaw)

    def test_only_a_claim_to_be_realtime_binds(self):
        edit = ("lv2:hardRTCapable, ", "")
        result = self.check_described(*edit, "--only=realtime", flaw="malloc")
        self.assert_faults(result, warned=["realtime"])

    def test_strict_bounds_are_kept(self):
        strict = "<http://lv2plug.in/ns/ext/port-props#hasStrictBounds>"
        edit = ("lv2:maximum 1.0", f"lv2:maximum 1.0 ; lv2:portProperty {strict}")
        only = "--only=wild-controls"
        self.assert_faults(self.check_described(*edit, only, flaw="asserts-range"))

    def test_what_the_check_lacks_is_no_failure_of_the_plugin(self):
        fixed = "<http://lv2plug.in/ns/ext/buf-size#fixedBlockLength>"
        for feature, words in [(fixed, "blocks of one length"), ("<urn:x>", "urn:x")]:
            edit = ("requiredFeature urid:map", f"requiredFeature urid:map, {feature}")
            result = self.check_described(*edit)
            self.assertEqual((result.returncode, result.stdout), (1, ""))
            self.assertRegex(result.stderr, f"cannot check urn:flawed.*{words}")
