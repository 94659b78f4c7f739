"""Every plugin of ours passes `tacet check`, with its files loaded."""

import os
import unittest
from concurrent.futures import ThreadPoolExecutor

from repertoire import FILES, PLUGINS, SAMPLE, run


def check(name, *arguments):
    return run(os.environ["TACET"], "check", name, *arguments)


def check_with_file(name):
    return check(name, *(["--set", "%s=%s" % FILES[name]] if name in FILES else []))


class Check(unittest.TestCase):
    def test_every_plugin_passes(self):
        # Much of a check's time goes in sleeping like a sound card.
        with ThreadPoolExecutor(2) as pool:
            for name, result in zip(PLUGINS, pool.map(check_with_file, PLUGINS)):
                with self.subTest(name):
                    self.assertEqual(result.returncode, 0, result.stdout)

    def test_grains_passes_with_a_sample_too(self):
        names = ["sound", "realtime", "speed", "block-size", "restore", "live-save"]
        only = [f"--only={name}" for name in names]
        result = check("grains", f"--set=sample={SAMPLE}", *only)
        self.assertEqual(result.returncode, 0, result.stdout)

    def test_a_sampler_without_its_file_does_not_pass_in_silence(self):
        for arguments, words in [([], "--set"), (["--set=sample=no.wav"], "no.wav")]:
            result = check("sampler", *arguments)
            self.assertEqual(result.returncode, 1)
            self.assertIn(words, result.stdout)
