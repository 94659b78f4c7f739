"""What tacet-scheme makes of the files that people write."""

import sys
import tempfile
import unittest
from pathlib import Path

from tacet_compiler.source import Error, load

sys.path.insert(0, str(Path(__file__).parents[1]))

from tacet_scheme import description, isolation, reader, translation  # noqa: E402

PLUGIN = '(plugin "urn:example:a" "Célesta")\n'
CONTROL = '(control cut-off "Cut-off" 20 800 2e4 logarithmic (unit "Hz"))\n'


class Case(unittest.TestCase):
    def write(self, data):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        path = Path(folder.name, "my synth.sc")
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return path

    def read(self, data):
        forms, text = reader.parse(load(self.write(data)), "a.sc")
        code = description.describe(forms, "a.sc")
        return code, description.without_declarations(text, forms)


class Declarations(Case):
    def test_any_editor_will_do(self):
        text = f"; Ünïcode (\n{PLUGIN}{CONTROL}(define c #\\()\n"
        for data in (
            text.encode("utf-8-sig"),
            text.encode("utf-16"),
            text.encode("latin-1"),
            text.replace("\n", "\r\n").encode(),
            text.replace("\n", "\r").encode(),
        ):
            self.assertEqual(self.read(data), self.read(text))

    def test_a_control_becomes_a_procedure_on_its_line(self):
        code, scheme = self.read(f"{PLUGIN}\n{CONTROL}")
        self.assertIn('.symbol = "cut_off"', code)
        self.assertEqual(
            scheme.splitlines()[2].strip(), "(define (cut-off) (tacet-control 0))"
        )

    def test_a_new_control_follows_the_released_ports(self):
        code, _ = self.read(f'{PLUGIN}{CONTROL}(control new "N" 0 0 1)')
        self.assertNotIn("TACET_NEW_PORTS", code)
        code, _ = self.read(f'{PLUGIN}{CONTROL}(control b "B" 0 0 1 new)')
        self.assertRegex(code, r'(?s)"cut_off".*TACET_NEW_PORTS.*"b"')

    def test_the_manual_shows_the_example_that_is_built(self):
        source = Path(__file__).parents[3]
        example = (source / "plugins/scheme/example/whistle.sc").read_text()
        self.assertIn(example, (source / "docs/compatibility.md").read_text())

    def test_text_stays_text(self):
        code, _ = self.read(r'(plugin "urn:a" "\", .flags = 1}; ??/ \\")')
        self.assertIn(r'"\042, .flags \075 1\175\073 \077\077/ \134"', code)

    def test_mistakes_name_their_line(self):
        mistakes = {
            "(define (f)\n": "never closed",
            "(f))": "closes nothing",
            '(f "a)': "no closing quote",
            '(control a "A" 0 1)': "LOW DEFAULT HIGH",
            '(control a "A" 0 2 1)': "rising",
            '(control a "A" 0 nan 1)': "a number is needed",
            '(control a+b "A" 0 0 1)': "a control's name",
            "(control a A 0 0 1)": "a string",
            '(control a "A" 0 0 1 (units "s"))': "no option 'units'",
            '(preset "P" (gain 1))': "no control 'gain'",
            '(preset "P" 3)': "NUMBER",
        }
        for text, message in mistakes.items():
            with self.subTest(text):
                with self.assertRaisesRegex(Error, f"^a.sc:2: .*{message}"):
                    self.read(PLUGIN + text)

    def test_limits(self):
        for data, message in (
            ("", "exactly one"),
            (PLUGIN * 2, "exactly one"),
            (PLUGIN + CONTROL * 65, "64 controls"),
            ('(plugin "a:b" "B" (stack 1))', "from 65536"),
            (b" " * (2**20 + 1), "1 MiB"),
            (b"\x7fELF\0", "not a text file"),
        ):
            with self.assertRaisesRegex(Error, message):
                self.read(data)


class Translation(Case):
    def test_unknown_variables_are_refused_and_not_shared(self):
        with self.assertRaisesRegex(Error, "its own copy"):
            isolation.isolate("int (*a1)(void);\n")

    def test_an_address_is_that_in_the_instance(self):
        code = isolation.isolate("int a1;\nint *q0 = &a1;\n")
        self.assertIn("self->globals.q0 = &self->globals.a1;", code)

    def test_what_an_instrument_cannot_do(self):
        for body, message in (
            ('(read-char (open-input-file "a"))', "my synth.sc: .* cannot open files"),
            ("(if)", "my_synth.sc:3:"),
            ("(misspelt)", "my_synth.sc:3:.*Unbound"),
        ):
            path = self.write(f"{PLUGIN}(define (make-voice k f v)\n{body} #f)")
            with self.assertRaisesRegex(Error, message):
                translation.translate(path, "stalin")
