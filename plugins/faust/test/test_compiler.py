"""What tacet-faust makes of the files that people write."""

import re
import sys
import tempfile
import unittest
from pathlib import Path

from tacet_compiler.source import Error

sys.path.insert(0, str(Path(__file__).parents[1]))

from tacet_faust import translation  # noqa: E402

VOICE = 'button("gate") * nentry("freq", 1, 0, 9, 1) * nentry("gain", 1, 0, 1, 1)'


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def translate(self, data):
        path = self.folder / "my synth.dsp"
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return translation.translate(path, translation.Faust(folders=[self.folder]))

    def controls(self, *widgets):
        """Return the C of each control, by its symbol."""
        code = self.translate(f"process = {' + '.join(widgets)};")
        return dict(re.findall(r'(?m)^\{\.symbol = "(\w+)", (.*)', code))


class Files(Case):
    def test_any_editor_will_do(self):
        text = '// Ünïcode\ndeclare name "Célesta";\nprocess = _; // No end of line'
        expected = self.translate(text)
        self.assertIn(r'.name = "C\303\251lesta"', expected)
        for data in (
            text.encode("utf-8-sig"),
            text.encode("utf-16"),
            text.encode("latin-1"),
            text.replace("\n", "\r\n").encode(),
            text.replace("\n", "\r").encode(),
        ):
            self.assertEqual(self.translate(data), expected)

    def test_the_name_and_uri_come_from_the_file_unless_declared(self):
        code = self.translate("process = _;")
        self.assertIn('.uri = "urn:tacet:faust:my_synth", .name = "my synth"', code)
        code = self.translate('declare uri "urn:a:b"; process = _;')
        self.assertIn('.uri = "urn:a:b"', code)

    def test_text_stays_text(self):
        text = "*/ oops(); } ??/ \\"
        code = self.translate(f'declare name "{text}"; process = checkbox("oops();");')
        self.assertNotIn("oops(", code)
        self.assertIn(r'"\052/ oops\050\051\073 \175 \077\077/ \134"', code)

    def test_mistakes_name_their_file_and_line(self):
        (self.folder / "own.lib").write_text("a = 1;\n\nb = ;\n")
        for text, message in {
            "\nprocess = misspelt;": "my synth.dsp:2: undefined symbol : misspelt",
            "\n\nprocess = 1 +;;": "my synth.dsp:3: syntax error",
            'import("own.lib"); process = a;': "own.lib:3: syntax error",
            "process = 1, 2 : _;": "my synth.dsp: ERROR in sequential composition",
            f"process = {VOICE};\neffect = misspelt;": "my synth.dsp:2: undefined",
        }.items():
            with self.subTest(text), self.assertRaisesRegex(Error, message):
                self.translate(text)

    def test_limits(self):
        for text, message in {
            "process = par(i, 9, _);": "9 inputs, and the most is 8",
            f"process = {VOICE} <: _, _, _;": "a voice has 3 outputs",
            f"process = {VOICE}; effect = _, _, _;": "`effect` has 3 inputs",
            'process = 0, 0 : soundfile("a", 1);': "soundfile",
            "process = @(1 << 29);": "delay lines and tables exceed",
            f'declare nvoices "5000"; process = {VOICE};': "up to 4096",
        }.items():
            with self.subTest(text), self.assertRaisesRegex(Error, message):
                self.translate(text)

    def test_the_manual_shows_the_example_that_is_built(self):
        source = Path(__file__).parents[3]
        example = (source / "plugins/faust/example/organ.dsp").read_text()
        self.assertIn(example, (source / "docs/faust.md").read_text())


class Kinds(Case):
    def test_an_instrument_needs_all_three(self):
        code = self.translate(f'declare options "[nvoices:12]"; process = {VOICE};')
        self.assertIn(".voices = {12, 256}", code)
        self.assertNotIn(".symbol", code)
        controls = self.controls(VOICE.replace("gain", "level"))
        self.assertEqual(sorted(controls), ["freq", "gate", "level"])

    def test_key_and_velocity_stand_in_only_where_needed(self):
        self.assertEqual(self.controls(VOICE.replace("freq", "key")), {})
        controls = self.controls(VOICE, 'nentry("velocity", 1, 0, 9, 1)')
        self.assertEqual(list(controls), ["velocity"])


class Widgets(Case):
    def test_each_becomes_its_kind_of_port(self):
        expected = {
            'hslider("a[unit:Hz][scale:log]", 50, 20, 2e4, 1)': "__hz.*LOGARITHMIC",
            'hslider("b[scale:log]", 0.5, 0, 1, 0.1)': "maximum = 1.0, .initial = 0.5",
            'vslider("h:Top/v:Low/c[tooltip:Help]", -1, -2, 5, 1)': (
                '"Top / Low", .comment = "Help", .minimum = -2.0.*INTEGER'
            ),
            "nentry(\"d[style:menu{'Saw':1;'Sine':2;'Far':9}]\", 0, 0, 2, 1)": (
                '{{"Saw", 1.0}, {"Sine", 2.0}, {NULL, 0}}, .initial = 1.0'
            ),
            'checkbox("e[hidden:1]")': "TACET_TOGGLE . TACET_HIDDEN",
            'button("f")': "TACET_TRIGGER",
            'hbargraph("g[unit:laps]", -70, 6)': '"laps", .minimum = -70.0.*METER',
        }
        controls = self.controls(*(f"(1 : {w})" if "bar" in w else w for w in expected))
        for symbol, pattern in zip("abcdefg", expected.values()):
            self.assertRegex(controls[symbol], pattern)

    def test_symbols_are_valid_and_distinct(self):
        labels = ["h:A/Level", "h:B/Level", "2nd Höhe", "enabled", "x+", "x-", "x 2"]
        controls = self.controls(*(f'checkbox("{label}")' for label in labels))
        self.assertEqual(len(controls), len(labels))
        self.assertLess({"a_level", "b_level", "_2nd_hohe", "enabled_"}, set(controls))

    def test_what_cannot_move_has_no_port(self):
        self.assertEqual(self.controls('nentry("a", 1, 1, 1, 1)'), {})
