"""Writes the kit's description of a plugin, in C."""

import re

Members = dict[str, str]

UNITS = {
    "s": "LV2_UNITS__s",
    "sec": "LV2_UNITS__s",
    "ms": "LV2_UNITS__ms",
    "msec": "LV2_UNITS__ms",
    "hz": "LV2_UNITS__hz",
    "khz": "LV2_UNITS__khz",
    "bpm": "LV2_UNITS__bpm",
    "db": "LV2_UNITS__db",
    "%": "LV2_UNITS__pc",
    "percent": "LV2_UNITS__pc",
    "cents": "LV2_UNITS__cent",
    "semitones": "LV2_UNITS__semitone12TET",
    "octaves": "LV2_UNITS__oct",
    "m": "LV2_UNITS__m",
}


def quote(text: str) -> str:
    """Return a C string in which nothing of `text` can be taken for code."""
    plain = re.compile(rb"[\w .,:/-]")
    pieces = (bytes([byte]) for byte in text.encode(errors="replace"))
    body = (p.decode() if plain.match(p) else f"\\{p[0]:03o}" for p in pieces)
    return '"' + "".join(body) + '"'


def unit(text: str) -> str:
    """Return LV2's unit where it has one, so that hosts can convert it."""
    return UNITS.get(text.lower(), quote(text))


def initialiser(members: Members) -> str:
    return "{" + ", ".join(f".{key} = {value}" for key, value in members.items()) + "}"


def points(pairs: list[tuple[str, float]]) -> str:
    items = "".join(f"{{{quote(name)}, {value}}}, " for name, value in pairs)
    return f"(const TacetPoint[]){{{items}{{NULL, 0}}}}"


def table(kind: str, name: str, rows: list[str]) -> str:
    """Return the definition of an array, and nothing for an empty one."""
    body = ",\n".join(rows)
    return f"static const {kind} {name}[] = {{\n{body}}};\n" if rows else ""


def export(members: Members, controls: list[str], presets: list[str]) -> str:
    """Return the C that describes and exports a plugin."""
    lists = {"controls": controls, "presets": presets}
    listed = {name: f"TACET_LIST({name})" for name, rows in lists.items() if rows}
    members = members | {"flags": f"{members.get('flags', '0')} | TACET_WINDOW"}
    return (
        table("TacetControl", "controls", controls)
        + table("TacetPreset", "presets", presets)
        + f"static const TacetPlugin plugin = {initialiser(members | listed)};\n"
        + "\nTACET_EXPORT(plugin)\n"
    )
