"""Bundles copied away from the build work alone, and still share one runtime."""

import os
import re
import shutil
import tempfile
import unittest
from pathlib import Path

from repertoire import KEY, SCALE, Sound, bundle, pitches, run
from tacet_midi import note, write_midi


class Alone(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name).resolve()

    def render(self, chain, *arguments):
        """Render the note, and return the sound and each collector that was loaded."""
        for name in chain:
            copy = self.folder / f"home of {name}" / bundle(name).name
            shutil.copytree(bundle(name), copy, dirs_exist_ok=True)
        song = write_midi(self.folder / "song.mid", note(KEY, 0, 0.5))
        output = self.folder / "out.wav"

        # The command is copied too, or it would find the bundles built beside it.
        result = run(
            shutil.copy(os.environ["TACET"], self.folder),
            *["render", *chain, "--midi", song, "--length=1", "-o", output],
            *arguments,
            LV2_PATH=os.pathsep.join(f"{self.folder}/home of {name}" for name in chain),
            LD_DEBUG="libs",
        )
        self.assertEqual(result.returncode, 0, result.stdout[-2000:])
        loaded = re.findall(r"calling init: (.*/libtacet[-.].*)", result.stdout)
        return Sound(output), [Path(path).relative_to(self.folder) for path in loaded]

    def test_a_bundle_brings_its_own_collector(self):
        sound, loaded = self.render(["poly"])
        self.assertEqual(sound.fault(pitches("poly")), "")
        bundle = Path("home of poly/tacet-poly.lv2")
        self.assertEqual(loaded, [bundle / "libtacet.so.0", bundle / "libtacet-1.so"])

    def test_two_bundles_share_the_runtime_and_its_registry(self):
        for chain in (["tuning", "poly"], ["poly", "tuning"]):
            with self.subTest(chain):
                sound, loaded = self.render(chain, f"--set=scale={SCALE}")
                self.assertEqual(sound.fault(pitches("poly", tuned=True)), "")
                homes = [path.parts[0] for path in loaded]
                self.assertEqual(homes, [f"home of {chain[0]}"] * 2)
