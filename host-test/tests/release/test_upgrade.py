"""`tacet check --against` finds nothing broken since the released commit."""

import os
import subprocess
import unittest
from pathlib import Path

BUILD = Path(os.environ["TACET_BUILD"])
PROPS = BUILD / "host-test/tests/every_plugin"
FILES = {"sampler": f"sample={PROPS}/tone.wav", "tuning": f"scale={PROPS}/wide.scl"}


class Upgrade(unittest.TestCase):
    def test_projects_of_the_release_open_and_sound_as_they_did(self):
        for name, file in FILES.items():
            old = BUILD / f"released/build/lv2/tacet-{name}.lv2"
            command = [os.environ["TACET"], "check", "--against", old, "--set", file]
            result = subprocess.run(command, capture_output=True, text=True)
            with self.subTest(name):
                self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
                self.assertRegex(result.stdout, "(?m)^ok +old-project")
