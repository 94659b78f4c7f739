"""Keeps an installed Tacet, and the user's settings for it, from reaching the tests."""

from pathlib import Path
from typing import Iterable, Mapping

SYSTEM_LV2 = [Path("/usr/local/lib/lv2"), Path("/usr/lib/lv2"), Path("/usr/lib64/lv2")]


def link_system_bundles(folder: Path, sources: Iterable[Path] = SYSTEM_LV2) -> None:
    """Link to all but an installed Tacet, whose plugins lilv would call duplicates."""
    folder.mkdir(exist_ok=True)
    for link in folder.iterdir():
        if not link.exists():
            link.unlink()
    for source in sources:
        for manifest in source.glob("*/manifest.ttl"):
            link = folder / manifest.parent.name
            if not link.name.startswith("tacet-") and not link.exists():
                link.symlink_to(manifest.parent)


def without_settings(environment: Mapping[str, str]) -> dict[str, str]:
    """Leave out the user's heap sizes and the like."""
    return {k: v for k, v in environment.items() if not k.startswith("TACET_")}
