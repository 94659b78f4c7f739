"""The launcher, on a copy in a project of its own, with no way to the network."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

LAUNCHER = Path(os.environ["TACET_SOURCE"], "waf").read_text()


def fake_waf(name, version="2.1.4"):
    return (
        f"import sys\nprint('waf {version}' if 'probe' in sys.argv"
        f" else ' '.join(['{name}', *sys.argv[1:]]))\n"
    )


class LauncherTest(unittest.TestCase):
    def setUp(self):
        self.root = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.root)
        self.bin = self.root / "bin"
        self.bin.mkdir()
        self.release = self.root / "release"
        self.cached = self.root / ".waf-cache" / "waf"
        self.pin("")

    def pin(self, text):
        """Write a launcher whose upstream is a local file with this text."""
        script = LAUNCHER
        for name, value in {
            "RELEASE_URL": self.release.as_uri(),
            "RELEASE_SHA256": hashlib.sha256(text.encode()).hexdigest(),
            "SYSTEM_FOLDERS": [],
        }.items():
            script, count = re.subn(f"(?m)^{name} = .*", f"{name} = {value!r}", script)
            self.assertEqual(count, 1)
        (self.root / "waf").write_text(script)

    def launch(self, **env):
        return subprocess.run(
            [sys.executable, self.root / "waf", "greet"],
            env={"PATH": str(self.bin), **env},
            capture_output=True,
            text=True,
        )

    def test_wafdir_comes_first(self):
        (self.root / "wscript").write_text("def greet(ctx): print('real waf')")
        (self.bin / "waf").write_text(fake_waf("path"))
        result = self.launch(WAFDIR=os.environ["TACET_WAFDIR"])
        self.assertIn("real waf", result.stdout)

    def test_a_broken_wafdir_is_named_and_passed_over(self):
        (self.root / "old" / "waflib").mkdir(parents=True)
        (self.root / "old" / "waflib" / "__init__.py").write_text("import no_such")
        (self.bin / "waf").write_text(fake_waf("path"))
        result = self.launch(WAFDIR=str(self.root / "old"))
        self.assertEqual(result.stdout, "path greet\n")
        self.assertIn(str(self.root / "old"), result.stderr)

    def test_the_cache_comes_before_the_path(self):
        self.cached.parent.mkdir()
        self.cached.write_text(fake_waf("cache"))
        (self.bin / "waf").write_text(fake_waf("path"))
        self.assertEqual(self.launch().stdout, "cache greet\n")

    def test_the_launcher_itself_on_the_path_is_passed_over(self):
        (self.bin / "waf").write_text(fake_waf("path"))
        result = self.launch(PATH=f"{self.root}:{self.bin}")
        self.assertEqual(result.stdout, "path greet\n")

    def test_the_release_replaces_an_old_waf_and_is_kept(self):
        (self.bin / "waf").write_text(fake_waf("path", "1.9.15"))
        self.release.write_text(fake_waf("release"))
        self.pin(fake_waf("release"))
        self.assertEqual(self.launch().stdout, "release greet\n")
        self.release.unlink()
        self.assertEqual(self.launch().stdout, "release greet\n")

    def test_a_changed_release_is_neither_run_nor_kept(self):
        marker = self.root / "ran"
        self.release.write_text(f"open({str(marker)!r}, 'w')")
        self.pin(fake_waf("release"))
        result = self.launch()
        self.assertEqual(result.returncode, 1)
        self.assertIn("SHA-256", result.stderr)
        self.assertFalse(marker.exists() or self.cached.exists())

    def test_a_failure_says_how_to_supply_waf(self):
        result = self.launch()
        self.assertEqual(result.returncode, 1)
        self.assertIn("set WAFDIR", result.stderr)
        self.assertNotIn("Traceback", result.stderr)

    def test_a_machine_without_package_lists_gets_private_ones(self):
        unpacked = '"$3/usr/lib/python3/dist-packages/xpdeint/waf"'
        scripts = {
            "apt-get": 'case "$*" in *lists=*update) : > listed;;'
            " *lists=*download*) test -e listed && : > x.deb;; *) exit 100;; esac",
            "dpkg": f"PATH=/usr/bin:/bin; mkdir -p {unpacked};"
            f' cp -r "$REAL/waflib" {unpacked}',
        }
        for name, text in scripts.items():
            (self.bin / name).write_text(f"#!/bin/sh\n{text}\n")
            (self.bin / name).chmod(0o755)
        (self.root / "wscript").write_text("def greet(ctx): print('real waf')")
        result = self.launch(REAL=os.environ["TACET_WAFDIR"])
        self.assertIn("real waf", result.stdout, result.stderr)
        self.assertEqual(os.listdir(self.cached.parent), ["waflib"])
