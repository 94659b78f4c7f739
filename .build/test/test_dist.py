"""The source archive builds as a newcomer builds it."""

import tarfile
import tempfile
import unittest
from pathlib import Path

from shipped import SOURCE, run, waf


class DistTest(unittest.TestCase):
    def test_the_archive_holds_the_source_alone_and_plays_the_demo(self):
        with tempfile.TemporaryDirectory() as name:
            clone = Path(name, "clone")
            run("git", "clone", SOURCE, clone)
            (clone / "notes.txt").touch()
            waf(clone, "dist")
            (archive,) = clone.glob("tacet-*.tar.gz")
            with tarfile.open(archive) as tar:
                members = [member.partition("/")[2] for member in tar.getnames()]
            self.assertCountEqual(members, run("git", "ls-files", cwd=clone).split())

            run("tar", "-xf", archive, "-C", name)
            (project,) = Path(name).glob("tacet-*")
            said = waf(project, "deps", "demo", "--debug")
            self.assertIn("collections", said.lower())
            self.assertGreater((project / "build/demo.wav").stat().st_size, 500_000)
