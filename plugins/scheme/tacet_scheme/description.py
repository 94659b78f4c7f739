"""Turns the forms `plugin`, `control` and `preset` into the kit's C description."""

import re

from tacet_compiler import kit
from tacet_compiler.kit import quote
from tacet_compiler.source import Error

from .reader import Form, blank

MOST_CONTROLS = 64
FLAGS = {"logarithmic": "TACET_LOGARITHMIC", "integer": "TACET_INTEGER"}

# The options of `plugin` that are numbers: their members, defaults and ranges.
SIZES = {
    "version": [("minor_version", 0, 0, 9999), ("micro_version", 0, 0, 9999)],
    "voices": [("voices.initial", 32, 1, 4096), ("voices.most", 128, 1, 4096)],
    "heap": [
        ("heap.pointer_bytes", 0, 1 << 16, 1 << 30),
        ("heap.atomic_bytes", 0, 1 << 16, 1 << 32),
    ],
    "ready": [
        ("heap.pointer_ready", 0, 0, 1 << 30),
        ("heap.atomic_ready", 0, 0, 1 << 30),
    ],
    "stack": [("stack", 1 << 18, 1 << 16, 1 << 28)],
}

INSTRUMENT = {
    "outputs": "2",
    "flags": "TACET_MIDI_IN | TACET_PITCHED",
    "size": "sizeof(Instance)",
    "init": "scheme_init",
    "start": "scheme_start",
    "task": "scheme_notes",
    "listen": "scheme_block",
    "cleanup": "scheme_cleanup",
}


def string(form: Form) -> str:
    if form.kind != "string":
        raise form.error("a string in double quotes is needed here")
    return quote(form.text)


def number(form: Form) -> float:
    if not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", form.head):
        raise form.error("a number is needed here")
    if form.items or abs(float(form.text)) > 1e30:
        raise form.error("this number is too large, or not a plain one")
    return float(form.text)


def arguments(form: Form, usage: str, more: bool = False) -> list[Form]:
    """Return what follows the head, which must match the words of `usage`."""
    given, needed = len(form.items) - 1, len(usage.split())
    if given < needed or (given > needed and not more):
        raise form.error(f"write ({form.head} {usage}{' ...' * more})")
    return form.items[1:]


def text_option(option: Form) -> str:
    return string(arguments(option, '"TEXT"')[0])


def symbol(form: Form) -> str:
    if form.kind != "atom" or not re.fullmatch(r"[a-z][a-z0-9_-]*", form.text):
        raise form.error("a control's name is a letter, then letters, digits or -")
    return form.text.replace("-", "_")


def sizes(option: Form) -> dict[str, str]:
    rules = SIZES[option.head]
    given = arguments(option, " ".join(["NUMBER"] * len(rules)))
    members = {}
    for form, (member, _, least, most) in zip(given, rules):
        if not (number(form).is_integer() and least <= number(form) <= most):
            raise form.error(f"a whole number from {least} to {most} is needed here")
        members[member] = str(int(number(form)))
    return members


def plugin_members(form: Form) -> dict[str, str]:
    uri, name, *options = arguments(form, '"URI" "NAME"', more=True)
    members = {"uri": string(uri), "name": string(name)}
    members |= {rule[0]: str(rule[1]) for rules in SIZES.values() for rule in rules}
    for option in options:
        if option.head in SIZES:
            members |= sizes(option)
        elif option.head in ("comment", "project", "license"):
            members[option.head] = text_option(option)
        else:
            raise option.error(f"plugin has no option '{option.head or option.text}'")
    return members


def is_new(option: Form) -> bool:
    return option.kind == "atom" and option.text == "new"


def control_entry(form: Form, index: int) -> str:
    name, label, *rest = arguments(form, 'NAME "LABEL" LOW DEFAULT HIGH', more=True)
    low, initial, high = (number(item) for item in rest[:3])
    if not low <= initial <= high or low == high:
        raise form.error("the range must be written as LOW DEFAULT HIGH, rising")
    members, flags = {}, ["0"]
    for option in rest[3:]:
        if option.kind == "atom" and option.text in FLAGS:
            flags.append(FLAGS[option.text])
        elif option.head in ("unit", "group", "comment"):
            members[option.head] = text_option(option)
            if option.head == "unit":
                members["unit"] = kit.unit(option.items[1].text)
        elif not is_new(option):
            raise option.error(f"control has no option '{option.head or option.text}'")
    kind = "PLAIN" if "TACET_INTEGER" in flags else "SMOOTH"
    return (
        f"{{.symbol = {quote(symbol(name))}, .name = {string(label)}, "
        f".offset = offsetof(Scheme, controls[{index}]), .kind = TACET_{kind}_CONTROL, "
        f"TACET_RANGE({low}, {initial}, {high}), .flags = {' | '.join(flags)}"
        + "".join(f", .{member} = {value}" for member, value in members.items())
        + "}"
    )


def preset_entry(form: Form, symbols: list[str]) -> str:
    name, *settings = arguments(form, '"NAME"', more=True)
    points = []
    for setting in settings:
        value = number(arguments(setting, "NUMBER")[0])
        if symbol(setting.items[0]) not in symbols:
            raise setting.error(f"there is no control '{setting.head}'")
        points.append((symbol(setting.items[0]), value))
    return f"{{{string(name)}, {kit.points(points)}}}"


def named(forms: list[Form], head: str) -> list[Form]:
    return [form for form in forms if form.items and form.head == head]


def describe(forms: list[Form], name: str) -> str:
    """Return the C that describes and exports the plugin."""
    plugins, controls = named(forms, "plugin"), named(forms, "control")
    if len(plugins) != 1:
        raise Error(f'{name}: the file needs exactly one (plugin "URI" "NAME")')
    if len(controls) > MOST_CONTROLS:
        raise controls[MOST_CONTROLS].error(f"{MOST_CONTROLS} controls are the most")

    members = plugin_members(plugins[0])
    entries = [control_entry(form, i) for i, form in enumerate(controls)]
    new = [i for i, form in enumerate(controls) if any(map(is_new, form.items[6:]))]
    if new:
        entries.insert(new[0], 'TACET_NEW_PORTS("")')
    symbols = [symbol(form.items[1]) for form in controls]
    presets = [preset_entry(form, symbols) for form in named(forms, "preset")]
    stack = f"\nconst size_t scheme_stack_bytes = {members.pop('stack')};\n"
    return stack + kit.export(members | INSTRUMENT, entries, presets)


def without_declarations(text: str, forms: list[Form]) -> str:
    """Return plain Scheme, on the same lines, with a procedure for each control."""
    pieces, position, controls = [], 0, 0
    for form in forms:
        if form.items and form.head in ("plugin", "control", "preset"):
            pieces.append(text[position : form.start])
            if form.head == "control":
                name = form.items[1].text
                pieces.append(f"(define ({name}) (tacet-control {controls}))")
                controls += 1
            pieces.append(blank(text[form.start : form.end]))
            position = form.end
    return "".join(pieces) + text[position:]
