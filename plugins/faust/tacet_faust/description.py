"""Describes a program's classes to the runtime, and the plugin to the kit."""

import re
from pathlib import Path

from tacet_compiler import kit
from tacet_compiler.source import Error, plain_name

from . import ports
from .interface import Class, Widget

MOST_CHANNELS = 8
MOST_PORTS = 1000
VOICES = 32
MOST_VOICES = 4096

# The list of controls begins with this, so that a later release may have more.
NEW_PORTS = ['TACET_NEW_PORTS("")']

ROLES = {"vel": "VELOCITY"}

# Volume, pan, expression and the pedal, which the kit applies to an instrument's notes.
KIT_CONTROLLERS = {7, 10, 11, 64}


def check(of: Class, most_inputs: int, least_outputs: int, most_outputs: int) -> None:
    what = "a voice" if of.is_voice() else f"`{of.name}`"
    if any(widget.kind == "Soundfile" for widget in of.widgets):
        raise Error("`soundfile` is not supported")
    if of.inputs > most_inputs:
        raise Error(f"{what} has {of.inputs} inputs, and the most is {most_inputs}")
    if not least_outputs <= of.outputs <= most_outputs:
        raise Error(
            f"{what} has {of.outputs} outputs,"
            f" and may have from {least_outputs} to {most_outputs}"
        )


def note_widgets(of: Class) -> list[Widget]:
    labels = of.voice_labels() if of.is_voice() else []
    return [w for w in of.widgets if w.label in labels and not w.is_meter]


def port_widgets(of: Class) -> list[Widget]:
    played = note_widgets(of)
    return [w for w in of.widgets if w not in played and ports.is_port(w)]


def class_entry(of: Class, first_port: int) -> str:
    zones = [(ROLES.get(w.label, w.label.upper()), 0, w) for w in note_widgets(of)]
    for port, widget in enumerate(port_widgets(of), first_port):
        zones.append(("METER" if widget.is_meter else "CONTROL", port, widget))
    name = of.name
    rows = [f"{{FAUST_{r}, {p}, offsetof({name}, {w.zone})}}" for r, p, w in zones]
    members = {
        "size": f"sizeof({name})",
        "tables_size": f"sizeof({name}Tables)",
        "inputs": str(of.inputs),
        "outputs": str(of.outputs),
        "zones": f"{name}_zones" if rows else "NULL",
        "zone_count": str(len(rows)),
        "has_meters": str(int(any(role == "METER" for role, _, _ in zones))),
        "settle": f"{name}_has_smoothers ? {name}_settle : NULL",
    }
    members |= {f: f"{name}_{f}" for f in ("fill_tables", "init", "control", "compute")}
    return (
        kit.table("FaustZone", f"{name}_zones", rows)
        + f"static const FaustClass {name}_class = {kit.initialiser(members)};\n"
    )


def identity(metadata: dict[str, str], source: Path) -> kit.Members:
    name = metadata.get("name", "")
    texts = {
        "uri": metadata.get("uri") or f"urn:tacet:faust:{plain_name(source)}",
        "name": source.stem if name in ("", plain_name(source)) else name,
        "comment": metadata.get("description"),
        "project": metadata.get("author"),
    }
    if re.fullmatch(r"https?://[\w./-]+", metadata.get("license", ""), re.ASCII):
        texts["license"] = metadata["license"]
    return {key: kit.quote(text) for key, text in texts.items() if text}


def instrument_members(voice: Class) -> kit.Members:
    found = re.search(r"\[nvoices: ?(\d+)\]", voice.metadata.get("options", ""))
    text = found[1] if found else voice.metadata.get("nvoices", "0")
    if not re.fullmatch(r"[0-9]{1,9}", text) or int(text) > MOST_VOICES:
        raise Error(f"nvoices must be a whole number up to {MOST_VOICES}")
    voices = int(text) or VOICES
    # What is kept ready: a chord of ten, whose states hold no pointers
    chord, most = f"10 * sizeof({voice.name})", 64 << 20
    return {
        "outputs": "2",
        "flags": "TACET_MIDI_IN | TACET_PITCHED",
        "task": "faust_follow_midi",
        "voices": f"{{{voices}, {max(voices, 256)}}}",
        "heap.atomic_ready": f"(64 << 10) + ({chord} < {most} ? {chord} : {most})",
        "heap.pointer_ready": "16 << 10",
    }


def describe(classes: list[Class], source: Path) -> str:
    """Return the C that follows the classes: `process`, and perhaps `effect`."""
    process, last = classes[0], classes[-1]
    if process.is_voice():
        check(process, MOST_CHANNELS, 1, 2)
    else:
        check(process, MOST_CHANNELS, 0 if process.inputs else 1, MOST_CHANNELS)
    if last is not process:
        check(last, 2, 1, 2)

    text = ""
    widgets: list[Widget] = []
    for of in classes:
        text += class_entry(of, len(NEW_PORTS) + len(widgets))
        widgets += port_widgets(of)
    if len(widgets) > MOST_PORTS:
        raise Error(f"there are {len(widgets)} widgets, and the most is {MOST_PORTS}")
    controllers = [
        f"{{{port}, {number}, {channel}}}"
        for port, widget in enumerate(widgets, len(NEW_PORTS))
        for number, channel in ports.controllers(widget)
        if not (process.is_voice() and number in KIT_CONTROLLERS)
    ]

    program = {"controller_count": str(len(controllers))}
    entries = len(NEW_PORTS) + len(widgets)
    members = identity(process.metadata, source) | {
        "inputs": str(process.inputs),
        "outputs": str(process.outputs),
        "size": f"sizeof(Faust) + {entries} * sizeof(FaustControl)",
    }
    members |= {f: f"faust_{f}" for f in ("init", "start", "changed", "cleanup")}
    if any(widget.is_meter for widget in widgets):
        members["listen"] = "faust_drop_meters"
    if controllers:
        program["controllers"] = "controllers"
        members |= {"flags": "TACET_MIDI_IN", "task": "faust_follow_midi"}
    if process.is_voice():
        program["voice"] = "&process_class"
        members |= instrument_members(process)
    if not last.is_voice():
        program["effect"] = f"&{last.name}_class"
        members["process"] = "faust_process"
    if last is not process:
        members["silence"] = "faust_fade_effect"

    named = enumerate(zip(widgets, ports.symbols(widgets)), len(NEW_PORTS))
    controls = [ports.control(widget, symbol, i) for i, (widget, symbol) in named]
    return (
        text
        + kit.table("FaustController", "controllers", controllers)
        + f"const FaustProgram faust_program = {kit.initialiser(program)};\n"
        + kit.export(members, NEW_PORTS + controls, [])
    )
