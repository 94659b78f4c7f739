"""`tacet check --against` names what a second release breaks, and nothing else."""

import os
import shutil
import tempfile
import unittest
from pathlib import Path

from checking import BUNDLES, check, names

PLUGIN = "urn:flawed:instrument"
MORE = """
@prefix patch: <http://lv2plug.in/ns/ext/patch#> .
@prefix pset: <http://lv2plug.in/ns/ext/presets#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
<urn:flawed:instrument> lv2:minorVersion 2 ; lv2:microVersion 4 .
<urn:flawed:instrument> patch:writable <urn:flawed:file> .
<urn:flawed:file> rdfs:range atom:Path .
<urn:flawed:soft> a pset:Preset ; lv2:appliesTo <urn:flawed:instrument> .
<urn:flawed:soft> rdfs:label "Soft" .
_:gain units:unit units:coef ; lv2:scalePoint [ rdfs:label "Half" ; rdf:value 0.5 ] .
"""
OPTIONAL = "; lv2:portProperty lv2:connectionOptional"
RAISE = ("minorVersion 2", "minorVersion 4")


def new_port(properties):
    port = 'a lv2:InputPort, lv2:AudioPort ; lv2:index 5 ; lv2:symbol "side"'
    return ("_:failures, _:out .", f"_:failures, _:out, [ {port} {properties} ] .")


# Edits of the old description, the word and the check that answer, and what they say.
CHANGES = [
    ([new_port(""), RAISE], "FAIL", "old-ports", "'side' is new, and is not lv2:conn"),
    ([new_port(OPTIONAL)], "FAIL", "version", "raise the minor version to 4"),
    ([("microVersion 4", "microVersion 2")], "FAIL", "version", "2.2 is below 2.4"),
    ([('symbol "meter"', 'symbol "level"'), RAISE], "FAIL", "old-ports", "'meter' is"),
    ([("maximum 1.0", "maximum 0.9")], "FAIL", "old-ports", "only from 0.1 to 0.9"),
    ([("maximum 1.0", "maximum 2.0")], "warn", "old-ports", "wider range"),
    ([("default 0.5", "default 0.7")], "warn", "old-ports", "was 0.5, and is 0.7"),
    ([("units:coef", "units:db")], "FAIL", "old-ports", "was in coef, and is in db"),
    ([("value 0.5", "value 0.6")], "FAIL", "old-ports", "'Half' of 'gain' was 0.5"),
    ([("lv2:connectionOptional", "lv2:integer")], "FAIL", "old-ports", "no longer lv2"),
    ([("writable <urn:flawed:f", "writable <urn:f")], "FAIL", "old-parameters", "gone"),
    ([("atom:Path", "atom:Int")], "FAIL", "old-parameters", "another type"),
    ([("flawed:soft", "flawed:loud")], "warn", "old-parameters", "'Soft' is gone"),
    ([("Feature urid:map", "Feature urid:map, log:log")], "warn", "version", "log#log"),
]


class Against(unittest.TestCase):
    def setUp(self):
        self.root = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.root)
        self.old = self.release("old")

    def release(self, name, *edits):
        bundle = self.root / name / "flawed.lv2"
        shutil.copytree(BUNDLES / "tacet-flawed.lv2", bundle, dirs_exist_ok=True)
        text = (bundle / "manifest.ttl").read_text() + MORE
        for old, new in edits:
            self.assertIn(old, text)
            text = text.replace(old, new)
        (bundle / "manifest.ttl").write_text(text)
        return bundle

    def compare(self, *edits, **env):
        path = self.release("new", *edits).parent
        return check(PLUGIN, "--against", self.old, path=path, **env)

    def test_a_new_optional_port_in_a_new_minor_version_breaks_nothing(self):
        scratch = self.root / "scratch"
        scratch.mkdir()
        result = self.compare(new_port(OPTIONAL), RAISE, TMPDIR=str(scratch))
        all_four = {"version", "old-ports", "old-parameters", "old-project"}
        self.assertEqual(names("ok", result.stdout), all_four, result.stdout)
        self.assertEqual((result.returncode, os.listdir(scratch)), (0, []))

    def test_each_change_is_named(self):
        for edits, word, name, text in CHANGES:
            with self.subTest(text):
                result = self.compare(*edits)
                self.assertEqual(names("(?:FAIL|warn)", result.stdout), {name})
                self.assertEqual(names(word, result.stdout), {name})
                self.assertIn(text, result.stdout)
                self.assertEqual(result.returncode, int(word == "FAIL"))

    def test_a_moved_port(self):
        swap = [("index 2", "index X"), ("index 3", "index 2"), ("index X", "index 3")]
        self.assertIn("'meter' was port 2, and is port 3", self.compare(*swap).stdout)

    def test_an_old_project(self):
        for flaw, pattern in [
            ("refuses-state", "FAIL +old-project .*that the old release saved"),
            ("silent", "FAIL +old-project .*silent"),
            ("quieter", "warn +old-project .*sound differs"),
        ]:
            self.assertRegex(self.compare(flaw=flaw).stdout, pattern)

    def test_the_old_bundle_may_name_the_plugin(self):
        alone = ("<urn:flawed:effect> a lv2:Plugin", "<urn:flawed:effect> a lv2:Port")
        path = self.release("new").parent
        self.assertIn("name one", check("--against", self.old, path=path).stderr)
        result = check("--against", self.release("old", alone), path=path)
        self.assertIn(f"{PLUGIN}: 4 ok", result.stdout)

    def test_bad_requests_are_named(self):
        for old, words in [(self.old, "with itself"), (self.root, "no manifest.ttl")]:
            result = check(PLUGIN, "--against", old, path=self.old.parent)
            self.assertEqual((result.returncode, result.stdout), (1, ""))
            self.assertIn(words, result.stderr)
