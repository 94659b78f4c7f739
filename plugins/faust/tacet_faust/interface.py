"""Reads a class's channels, metadata and widgets from Faust's C.

Faust's JSON does not name the widgets' variables, and is not escaped.
"""

import re
from dataclasses import dataclass, field

from tacet_compiler.source import Error

# Each of a voice's three inputs goes by the first of its labels that the program has.
VOICE_LABELS = [("freq", "key"), ("gain", "vel", "velocity"), ("gate",)]

ARGUMENTS = r'(?:"[^"]*"|[^";])*'
UNNAMED = "0x00"


@dataclass
class Widget:
    kind: str  # Such as "HorizontalSlider".
    label: str
    zone: str
    groups: list[str]
    numbers: list[float]
    metadata: list[tuple[str, str]]

    @property
    def is_meter(self) -> bool:
        return self.kind.endswith("Bargraph")

    def get(self, key: str) -> str:
        return dict(self.metadata).get(key, "")


@dataclass
class Class:
    """What Faust makes of one definition."""

    name: str
    inputs: int
    outputs: int
    metadata: dict[str, str]
    widgets: list[Widget] = field(default_factory=list)

    def voice_labels(self) -> list[str]:
        labels = {widget.label for widget in self.widgets if not widget.is_meter}
        found = ([label for label in row if label in labels] for row in VOICE_LABELS)
        return [row[0] for row in found if row]

    def is_voice(self) -> bool:
        return self.name == "process" and len(self.voice_labels()) == len(VOICE_LABELS)


def function(name: str, code: str) -> re.Match[str]:
    """Find a function that has no inner block. Faust's strings hold no quote."""
    found = re.search(rf'(?m)^\w+ {name}\([^)]*\) {{((?:"[^"]*"|[^"}}])*)}}', code)
    if not found:
        raise Error(f"the C of this version of Faust has no {name}()")
    return found


def strings(arguments: str) -> list[str]:
    return [" ".join(text.split()) for text in re.findall(r'"([^"]*)"', arguments)]


def read_widgets(body: str) -> list[Widget]:
    widgets = []
    boxes: list[str] = []
    declared: dict[str, list[tuple[str, str]]] = {}
    for call, arguments in re.findall(rf"ui_interface->(\w+)\(({ARGUMENTS});", body):
        texts = ["" if text == UNNAMED else text for text in strings(arguments)]
        rest = re.sub(r'"[^"]*"', "", arguments)
        zone = "".join(re.findall(r"&dsp->(\w+)", rest))
        if call.startswith("open"):
            boxes.append(texts[0])
        elif call == "closeBox":
            boxes.pop()
        elif call == "declare":
            declared.setdefault(zone, []).append((texts[0], texts[1]))
        else:
            numbers = re.findall(r"\(FAUSTFLOAT\)\(?(-?(?:[\d.e+-]+|INFINITY))", rest)
            widgets.append(
                Widget(
                    kind=call.removeprefix("add"),
                    label=texts[0],
                    zone=zone,
                    groups=list(boxes),
                    numbers=[float(number) for number in numbers],
                    metadata=declared.get(zone, []),
                )
            )
    return widgets


def read(name: str, code: str) -> Class:
    def body(prefix: str) -> str:
        return function(prefix + name, code)[1]

    inputs, outputs = (
        int(re.sub(r"\D", "", body(f"getNum{way}"))) for way in ("Inputs", "Outputs")
    )
    declarations = re.findall(rf"m->declare\(({ARGUMENTS});", body("metadata"))
    metadata = {key: value for key, value in map(strings, declarations)}
    widgets = read_widgets(body("buildUserInterface"))
    return Class(name, inputs, outputs, metadata, widgets)
