"""Turns widgets into the kit's controls and meters."""

import math
import re
import unicodedata
from collections import Counter

from tacet_compiler import kit
from tacet_compiler.source import Error

from .interface import Widget

MOST_SYMBOL_LENGTH = 56

KIT_SYMBOL = re.compile(
    r"(in|out)(_left|_right|_\d)?|events|notify|enabled|follow_tuning|max_voices"
    r"|(pointer|atomic)_heap|collector_time|(late_)?collections|failed_allocations"
)


def span(widget: Widget) -> tuple[float, float]:
    if widget.kind.endswith("Button"):
        return 0, 1
    ends = widget.numbers[:2] if widget.is_meter else widget.numbers[1:3]
    if not all(abs(number) < 1e38 for number in widget.numbers):
        raise Error(f"the range of '{widget.label}' is too large for a port")
    return min(ends), max(ends)


def is_port(widget: Widget) -> bool:
    """A widget that cannot move keeps its initial value."""
    low, high = span(widget)
    return low < high


def identifier(words: list[str]) -> str:
    letters = unicodedata.normalize("NFKD", " ".join(words)).encode("ascii", "ignore")
    text = "_".join(re.findall(r"[a-z0-9]+", letters.decode().lower()))
    text = text[-MOST_SYMBOL_LENGTH:] or "control"
    return f"_{text}" if text[0].isdigit() else text


def symbols(widgets: list[Widget]) -> list[str]:
    """Name each by its label, after as many of its groups as make the name its own."""
    paths = [[*filter(None, widget.groups), widget.label] for widget in widgets]
    names = [identifier(path[-1:]) for path in paths]
    for depth in range(2, max(map(len, paths), default=0) + 1):
        uses = Counter(names)
        names = [
            identifier(path[-depth:]) if uses[name] > 1 else name
            for name, path in zip(names, paths)
        ]

    result: list[str] = []
    for name in names:
        symbol, number = f"{name}_" if KIT_SYMBOL.fullmatch(name) else name, 1
        while symbol in result or (number > 1 and symbol in names):
            number += 1
            symbol = f"{name}_{number}"
        result.append(symbol)
    return result


def menu(widget: Widget) -> list[tuple[str, float]]:
    """Return the items of a menu or of radio buttons that are within the range."""
    if not re.match(r"menu|radio", widget.get("style")):
        return []
    low, high = span(widget)
    number = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
    items = re.findall(rf"'([^']*)'\s*:\s*({number})", widget.get("style"))
    return [(name, float(n)) for name, n in items if low <= float(n) <= high]


def behaviour(widget: Widget) -> kit.Members:
    low, high = span(widget)
    members = {"minimum": str(low), "maximum": str(high)}
    logarithmic = widget.get("scale") == "log" and low > 0
    if widget.kind.endswith("Button"):
        flags = "TACET_TRIGGER" if widget.kind == "Button" else "TACET_TOGGLE"
        return members | {"flags": flags}
    if widget.is_meter:
        flags = "TACET_LOGARITHMIC" if logarithmic else "0"
        return members | {"kind": "TACET_METER_CONTROL", "flags": flags}

    initial, step = min(max(widget.numbers[0], low), high), widget.numbers[3]
    items = menu(widget)
    if len({value for _, value in items}) > 1:
        initial = min((value for _, value in items), key=lambda v: abs(v - initial))
        members |= {"flags": "TACET_CHOICE", "points": kit.points(items)}
    elif logarithmic:
        members["flags"] = "TACET_LOGARITHMIC"
    elif step >= 1 and all(n == math.floor(n) for n in (low, initial, high, step)):
        members["flags"] = "TACET_INTEGER"
    return members | {"initial": str(initial)}


def control(widget: Widget, symbol: str, index: int) -> str:
    members = {
        "symbol": kit.quote(symbol),
        "name": kit.quote(widget.label or symbol),
        "offset": f"offsetof(Faust, controls[{index}].port)",
    }
    if group := " / ".join(filter(None, widget.groups[1:])):
        members["group"] = kit.quote(group)
    if widget.get("unit"):
        members["unit"] = kit.unit(widget.get("unit"))
    if widget.get("tooltip"):
        members["comment"] = kit.quote(widget.get("tooltip"))
    members |= behaviour(widget)
    if widget.get("hidden") == "1":
        members["flags"] = members.get("flags", "0") + " | TACET_HIDDEN"
    return kit.initialiser(members)


def controllers(widget: Widget) -> list[tuple[int, int]]:
    """Return the number and channel, or -1 for any, of each `[midi:ctrl ...]`."""
    texts = [text for key, text in widget.metadata if key == "midi"]
    found = (re.fullmatch(r"ctrl (\d{1,3})(?: (\d{1,2}))?", text) for text in texts)
    return [(int(f[1]), int(f[2] or 0) - 1) for f in found if f and not widget.is_meter]
