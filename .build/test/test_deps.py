"""`./waf deps` on made-up machines, where apt-get and sudo only take notes."""

import contextlib
import io
import os
import shutil
import tempfile
import unittest
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import waf_rules  # noqa: F401
from rules import packages
from waflib import Errors, Options

INSTALL = "apt-get install -y --no-install-recommends --no-remove"


class DepsTest(unittest.TestCase):
    def setUp(self):
        self.bin = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.bin)
        self.log = self.bin / "log"
        self.log.touch()
        (self.bin / "env").symlink_to(shutil.which("env"))
        self.program("apt-get")
        self.program("dpkg")

    def program(self, name, then=""):
        script = f'#!/bin/sh\necho "{name} $*" >> "{self.log}"\n{then}\n'
        (self.bin / name).write_text(script)
        (self.bin / name).chmod(0o755)

    def deps(self, commands, lacking, user=0, variant=""):
        """Return what it printed, and the commands that it ran."""
        output = io.StringIO()
        with (
            mock.patch.dict(os.environ, PATH=str(self.bin)),
            mock.patch("os.geteuid", return_value=user),
            mock.patch.object(Options, "commands", commands),
            mock.patch.object(Options, "options", SimpleNamespace(variant=variant)),
            mock.patch.object(
                packages.Need, "is_met", lambda n: n.package not in lacking
            ),
            contextlib.redirect_stdout(output),
        ):
            packages.Deps(run_dir=str(self.bin)).execute()
        return output.getvalue(), self.log.read_text().splitlines()

    def test_the_demo_needs_no_ardour(self):
        said, ran = self.deps(["demo"], ["lv2-dev", "ardour", "clang"])
        self.assertEqual(ran, ["apt-get update", f"{INSTALL} lv2-dev"])
        self.assertIn("lv2-dev", said)

    def test_every_later_command_counts_and_a_package_is_named_once(self):
        _, ran = self.deps(["test", "bench"], ["stalin", "ardour", "libmimalloc-dev"])
        self.assertEqual(ran[1], f"{INSTALL} stalin libmimalloc-dev ardour")

    def test_a_variant_brings_its_compiler(self):
        _, ran = self.deps(["test"], ["clang"], variant="asan")
        self.assertEqual(ran[1], f"{INSTALL} clang")

    def test_a_complete_machine_is_left_alone(self):
        self.assertEqual(self.deps(["test"], [], user=1000)[1], [])

    def test_a_user_goes_through_sudo(self):
        self.program("sudo")
        said, ran = self.deps([], ["gcc"], user=1000)
        self.assertIn("sudo", said)
        self.assertRegex(ran[1], f"^sudo .* {INSTALL} gcc$")

    def test_a_user_without_sudo_is_given_the_command(self):
        with self.assertRaisesRegex(Errors.WafError, f"As root, run:\n  {INSTALL} gcc"):
            self.deps([], ["gcc"], user=1000)

    def test_another_distribution_gets_a_list(self):
        (self.bin / "apt-get").unlink()
        with self.assertRaisesRegex(Errors.WafError, r"liblilv-dev +\(library lilv-0"):
            self.deps(["demo"], ["liblilv-dev"])

    def test_a_failed_update_is_borne_but_a_failed_install_is_not(self):
        self.program("apt-get", 'test "$1" = install')
        self.deps([], ["gcc"])
        self.program("apt-get", "exit 100")
        with self.assertRaisesRegex(Errors.WafError, "failed"):
            self.deps([], ["gcc"])

    def test_each_kind_of_need_tells_present_from_absent(self):
        present = dict(program="sh", library="lv2", module="json", file="/usr/b*")
        for kind, name in present.items():
            self.assertTrue(packages.Need("", kind, name).is_met(), kind)
            self.assertFalse(packages.Need("", kind, name + "_absent").is_met(), kind)
