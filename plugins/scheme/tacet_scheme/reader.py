"""Reads a Scheme file as far as is needed to find its declarations."""

import re
from dataclasses import dataclass, field

from tacet_compiler.source import Error

TOKEN = re.compile(
    r"""(?P<space>\s+)
      | (?P<comment>;[^\n]*|\#\|.*?\|\#)
      | (?P<open>\#?\()
      | (?P<close>\))
      | (?P<string>"(?:[^"\\]|\\.)*")
      | (?P<atom>['`]|,@?|\#\\.[^\s()";]*|[^\s()";]+)""",
    re.VERBOSE | re.DOTALL,
)


@dataclass
class Form:
    """A list, a string or an atom, and where it stands."""

    kind: str
    place: str
    start: int
    end: int
    text: str = ""
    items: list["Form"] = field(default_factory=list)

    @property
    def head(self) -> str:
        """The name that a list begins with, or an atom's own."""
        first = self.items[0] if self.items else self
        return first.text if first.kind == "atom" else ""

    def error(self, message: str) -> Error:
        return Error(f"{self.place}: {message}")


def blank(text: str) -> str:
    """Return white space that leaves what follows in its place."""
    return re.sub(r"[^\n]", " ", text)


def parse(text: str, name: str) -> tuple[list[Form], str]:
    """Return the top-level forms, and the text with its comments blanked."""
    stack = [Form("list", name, 0, len(text))]
    plain = []
    position, line = 0, 1
    while position < len(text):
        match = TOKEN.match(text, position)
        if not match:
            raise Error(f"{name}:{line}: this string has no closing quote")
        kind, token = match.lastgroup or "", match.group()
        form = Form(kind, f"{name}:{line}", position, match.end())
        if kind == "close":
            if len(stack) == 1:
                raise form.error("this parenthesis closes nothing")
            stack.pop().end = form.end
        elif kind == "open":
            form.kind = "list"
            stack[-1].items.append(form)
            stack.append(form)
        elif kind == "string":
            form.text = re.sub(r"\\(.)", r"\1", token[1:-1], flags=re.DOTALL)
            stack[-1].items.append(form)
        elif kind == "atom":
            form.text = token.lower()
            stack[-1].items.append(form)
        plain.append(blank(token) if kind in ("space", "comment") else token)
        position, line = match.end(), line + token.count("\n")
    if len(stack) > 1:
        raise stack[1].error("this parenthesis is never closed")
    return stack[0].items, "".join(plain)
