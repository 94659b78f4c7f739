"""Describes a build as sets of facts, a line each, which later releases must keep."""

import hashlib
import os
import re
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Iterator
from urllib.parse import unquote, urlparse

from tacet_test import BUILD, TACET

FIXTURES = Path(__file__).parent / "fixtures"
SOURCE = Path(os.environ["TACET_SOURCE"])

# Each library's file in the build, and the folder of its public headers.
LIBRARIES = {
    "tacet": ("gc/libtacet.so", "gc/include"),
    "tacet-lv2": ("plugins/kit/libtacet-lv2.a", "plugins/kit/include"),
    "tacet-tar": ("gc/compat/libtacet-tar.a", "gc/compat/tar/include"),
    "tacet-bdw": ("gc/compat/libtacet-bdw.a", "gc/compat/bdw/include"),
}

# Wording, and hints on which no saved project depends.
CHANGEABLE = {"comment", "group", "label", "minimumSize", "name"}

LEVEL = re.compile(r"@@TACET_\d+")

Graph = dict[str, list[tuple[str, str]]]


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def linker_name(function: str) -> str:
    """The compatibility layers rename theirs, so as not to meet the originals."""
    return function if function.startswith("tacet_") else f"tacet_{function.lower()}"


def declarations(headers: Path) -> dict[str, str]:
    """Map each function in these headers to its type, as gcc spells it."""
    flags = [f"-I{SOURCE / folder}" for _, folder in LIBRARIES.values()]
    flags += output_of("pkg-config", "--cflags", "lv2").split()
    flags += [f"-include{header}" for header in sorted(headers.rglob("*.h"))]
    with tempfile.NamedTemporaryFile("r") as listing:
        flags += ["-fsyntax-only", "-aux-info", listing.name]
        output_of("gcc", *flags, "-xc", os.devnull)
        text = Path(listing.name).read_text()
    pattern = rf"{re.escape(str(headers))}.*?\*/ extern (.*?(\w+) \((?!\*).*);"
    return {linker_name(name): whole for whole, name in re.findall(pattern, text)}


def symbol_facts(library: str) -> set[str]:
    path, headers = LIBRARIES[library]
    declared = declarations(SOURCE / headers)
    shared = path.endswith(".so")
    flags = ["-D" if shared else "-g", "--defined-only", "--format=just-symbols"]
    facts = set()
    for symbol in output_of("nm", *flags, BUILD / path).split():
        name = symbol.partition("@")[0]
        if (shared and "@" in symbol) or name in declared:
            facts.add(f"{symbol}  {declared.get(name, '')}".strip())
    return facts


def last_part(uri: str) -> str:
    return re.split("[#/]", uri.strip("<>"))[-1]


def read_graph(turtle: Path) -> Graph:
    graph: Graph = defaultdict(list)
    for line in output_of("sordi", "-o", "ntriples", turtle).splitlines():
        subject, predicate, value = line.removesuffix(" .").split(" ", 2)
        graph[subject].append((last_part(predicate), value))
    return graph


def plain(value: str) -> str:
    """Shorten a value. A file is known by what it holds, wherever it lies."""
    if value.startswith("<file:"):
        data = Path(unquote(urlparse(value[1:-1]).path)).read_bytes()
        return f"file {hashlib.sha256(data).hexdigest()}"
    if number := re.fullmatch(r'"(.*)"\^\^<.*#(integer|decimal|double|float)>', value):
        return f"{float(number[1]):.7g}"
    return last_part(value) if value.startswith("<http://lv2plug.in/") else value


def facts_about(graph: Graph, subject: str) -> Iterator[str]:
    for predicate, value in graph[subject]:
        if predicate in CHANGEABLE or predicate == "symbol":
            continue
        if value.startswith("_:"):
            yield from (f"{predicate} {fact}" for fact in facts_about(graph, value))
        else:
            yield f"{predicate} {plain(value)}"


def port_facts(graph: Graph, port: str) -> set[str]:
    symbol = dict(graph[port])["symbol"].strip('"')
    return {f"port {symbol} {fact}" for fact in facts_about(graph, port)}


def ports_by_index(facts: set[str]) -> list[str]:
    words = (fact.split() for fact in facts)
    indices = {int(w[3]): w[1] for w in words if w[0] == "port" and w[2] == "index"}
    return [indices[index] for index in sorted(indices)]


def plugin_facts(plugin: str) -> set[str]:
    graph = read_graph(BUILD / f"lv2/tacet-{plugin}.lv2/plugin.ttl")
    facts = set()
    for predicate, value in graph[f"<urn:tacet:{plugin}>"]:
        if predicate == "port":
            facts |= port_facts(graph, value)
        elif predicate in ("readable", "writable"):
            facts.add(f"parameter {value} {predicate}")
            facts |= {f"parameter {value} {f}" for f in facts_about(graph, value)}
    return facts


def current_states() -> Path:
    """The folder for this version's saved states. The first release's is `states`."""
    return FIXTURES / f"states-{output_of(TACET, '--version').split()[-1]}"


def state_facts(folder: Path, plugin: str) -> set[str]:
    """The controls and files in a saved state. Its other data may change its format."""
    graph = read_graph(folder / f"{plugin}.preset.lv2/state.ttl")
    facts = set()
    for predicate, value in [pair for pairs in graph.values() for pair in pairs]:
        if predicate == "port":
            facts |= port_facts(graph, value)
        elif value.startswith("<file:"):
            facts.add(f"{predicate} {plain(value)}")
    return facts


def built_plugins() -> list[str]:
    return sorted(p.stem.removeprefix("tacet-") for p in BUILD.glob("lv2/tacet-*.lv2"))


def current_facts() -> dict[Path, set[str]]:
    """Map each fixture's path to what it would hold if this build were the first."""
    return {
        **{FIXTURES / f"symbols/{n}.txt": symbol_facts(n) for n in LIBRARIES},
        **{FIXTURES / f"ports/{n}.txt": plugin_facts(n) for n in built_plugins()},
    }


def recorded_facts(path: Path) -> set[str]:
    return set(path.read_text().splitlines()) if path.exists() else set()


def breaches(recorded: set[str], now: set[str]) -> list[str]:
    """What is gone, and what the collector has gained without a new ABI level."""
    offered = {LEVEL.sub("", fact) for fact in now}
    released = {level for fact in recorded for level in LEVEL.findall(fact)}
    return [
        *(f"gone: {f}" for f in sorted(recorded) if LEVEL.sub("", f) not in offered),
        *(
            f"new, so raise ABI_LEVEL in gc/wscript: {fact}"
            for fact in sorted(now - recorded)
            if released.intersection(LEVEL.findall(fact))
        ),
    ]
