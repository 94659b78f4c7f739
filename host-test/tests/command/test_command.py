"""Help, the list of plugins, and where plugins are found."""

import re
import shutil
import subprocess
from pathlib import Path

from probe_case import PROBE_BUNDLE, ProbeCase
from tacet_test import TACET, tacet

SOURCE = Path(__file__).parents[3]


class Help(ProbeCase):
    def test_version(self):
        self.assertRegex(tacet("--version").stdout, r"^tacet \d+\.\d+\.\d+\n$")

    def test_the_manuals_have_every_command_and_option(self):
        page = (SOURCE / "docs" / "command.md").read_text()
        page += (SOURCE / "docs" / "check.md").read_text()
        man = (SOURCE / "host-test/tacet/tacet.1").read_text().replace("\\-", "-")
        commands = re.findall(r"^  ([a-z]+) ", tacet("--help").stdout, re.MULTILINE)
        self.assertLessEqual({"render", "play", "list"}, set(commands))
        for command in commands:
            result = tacet(command, "--help")
            self.assertEqual(result.returncode, 0)
            options = re.findall(r"^ +(--[a-z-]+)", result.stdout, re.MULTILINE)
            for word in (f"tacet {command}", *options):
                self.assertTrue(word in page, f"command.md lacks {word}")
                self.assertTrue(word in man, f"tacet.1 lacks {word}")

    def test_misuse(self):
        for arguments, expected in (
            ([], "Usage"),
            (["rendre"], "'rendre'"),
            (["render"], "plugin"),
            (["render", "probe"], "-o"),
            (["render", "probe", "-o"], "-o needs FILE"),
            (["render", "probe", "--midi=a", "--midi=b"], "only once"),
            (["play", "probe", "--block=64"], "'--block'"),
            (["list", "a", "b"], "'b'"),
            (["render", "probe", "--set", "offset"], "'offset' is not NAME=VALUE"),
            (["check", "probe", "--set", "offset"], "'offset' is not NAME=VALUE"),
            (["play", "probe", "--at", "3"], "'3' is not SECONDS:NAME=VALUE"),
            (["play", "probe", "--at", "3:offset"], "'3:offset' is not SECONDS:"),
        ):
            result = tacet(*arguments)
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assertIn(expected, result.stderr)

    def test_every_command_reads_options_alike(self):
        for command in ("render", "play", "list", "check", "new"):
            for word, fault in (
                ("--hel", "unknown option '--hel'"),
                ("--help=1", "--help: it takes no value"),
                ("-v", "unknown option '-v'"),
            ):
                with self.subTest(command=command, word=word):
                    result = tacet(command, word)
                    message = f"tacet: {fault}; see 'tacet {command} --help'\n"
                    self.assertEqual((result.returncode, result.stderr), (2, message))
        self.assertIn("no plugin is called '-h'", tacet("list", "--", "-h").stderr)

    def test_the_collector_is_not_linked(self):
        headers = subprocess.check_output(["readelf", "-d", TACET], text=True)
        self.assertIn("liblilv", headers)
        self.assertNotIn("libtacet", headers)


class List(ProbeCase):
    def test_all(self):
        text = tacet("list").stdout
        self.assertRegex(text, r"probe +urn:tacet:test:probe +Probe\n")
        self.assertIn("http://drobilla.net/plugins/mda/JX10", text)

    def test_one(self):
        text = tacet("list", "probe").stdout
        self.assertRegex(text, r"offset +Offset +0 \(-2 to 2\)\n")
        self.assertIn("1 = NaN, 2 = Chatter, 3 = Die", text)
        self.assertRegex(text, r"file +File +Path\n")
        self.assertIn("Raised 0.5", text)


class Search(ProbeCase):
    def setUp(self):
        super().setUp()
        self.program = shutil.copy(TACET, self.folder / "tacet")
        self.beside = self.copy_bundle("lv2")

    def copy_bundle(self, folder):
        return shutil.copytree(PROBE_BUNDLE, self.folder / folder / PROBE_BUNDLE.name)

    def assert_finds(self, bundle, name="probe", **variables):
        environment = {"HOME": str(self.folder), **variables}
        result = subprocess.run(
            [self.program, "list", name],
            env=environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        self.assertEqual(result.stderr, "")
        self.assertEqual(Path(result.stdout.split("\n")[2].strip()).resolve(), bundle)
        self.assertIn("offset", result.stdout)

    def test_bundles_beside_the_program_win_over_the_usual_places(self):
        self.assert_finds(self.beside)
        self.copy_bundle(".lv2")
        self.assert_finds(self.beside)

    def test_lv2_path_wins_but_hides_nothing(self):
        chosen = self.copy_bundle("chosen")
        self.assert_finds(chosen, LV2_PATH=":missing:chosen")
        self.assert_finds(self.beside, LV2_PATH="missing")
        self.assert_finds(self.beside, LV2_PATH="")

    def test_a_bundle_is_named_by_its_folder(self):
        bundle = self.copy_bundle("elsewhere")
        manifest = bundle / "manifest.ttl"
        self.assertIn("holds 3 plugins", tacet("list", bundle).stderr)
        first, plugin, rest = manifest.read_text().partition("a lv2:Plugin ;")
        manifest.write_text(first + plugin + rest.replace(plugin, ""))
        self.assert_finds(bundle, "elsewhere/" + bundle.name)
