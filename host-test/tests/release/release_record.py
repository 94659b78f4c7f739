"""Adds what is new in this build to the fixtures, and changes nothing that is there."""

import sys
import tempfile
from pathlib import Path

import release_facts as facts
from tacet_sound import sine, write_wav
from tacet_test import BUILD, TACET

STATES = facts.current_states()

SCALE = "Seven equal steps\n7\n" + "".join(f"{i * 1200 / 7:.4f}\n" for i in range(1, 8))
MAPPING = "0\n0\n127\n69\n69\n415.0\n7\n"


def contents(plugin: str, folder: Path) -> list[str | Path]:
    """The arguments that give a plugin something of its own to save."""
    tone = write_wav(folder / "tone.wav", sine(500, 0.05))
    (folder / "seven.scl").write_text(SCALE)
    (folder / "baroque.kbm").write_text(MAPPING)
    arguments: dict[str, list[str | Path]] = {
        "sampler": ["--set", f"sample={tone}"],
        "grains": ["--set", f"sample={tone}"],
        "tuning": ["--set", f"scale={folder}/seven.scl"],
        "looper": ["--audio", tone, "--at", ".01:record=1", "--at", ".03:record=0"],
    }
    arguments["tuning"] += ["--set", f"mapping={folder}/baroque.kbm"]
    return arguments.get(plugin, [])


def first_preset(plugin: str) -> list[str]:
    """The arguments that move the controls from their defaults."""
    graph = facts.read_graph(BUILD / f"lv2/tacet-{plugin}.lv2/presets.ttl")
    labels = [v for pairs in graph.values() for p, v in pairs if p == "label"]
    return ["--preset", min(labels).strip('"')] if labels else []


def record_state(plugin: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        arguments = [*first_preset(plugin), *contents(plugin, Path(folder))]
        arguments += ["--length", "0.1", "-o", "/dev/null", "--save-state", STATES]
        facts.output_of(TACET, "render", plugin, *arguments)


def main() -> None:
    current = facts.current_facts()
    for path, now in current.items():
        if breaches := facts.breaches(facts.recorded_facts(path), now):
            sys.exit("\n  ".join([f"This build breaks {path}:", *breaches]))
    for path, now in current.items():
        recorded = facts.recorded_facts(path)
        if added := now - recorded:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("".join(f"{fact}\n" for fact in sorted(recorded | now)))
            print(f"{path.relative_to(facts.FIXTURES)}: {len(added)} new")
    STATES.mkdir(exist_ok=True)
    for plugin in facts.built_plugins():
        if not (STATES / f"{plugin}.preset.lv2").exists():
            record_state(plugin)
            print(f"{STATES.name}/{plugin}.preset.lv2: new")


if __name__ == "__main__":
    main()
