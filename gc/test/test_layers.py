"""The collector's folders include each other one way only."""

import re
import tempfile
import unittest
from pathlib import Path

GC = Path(__file__).resolve().parents[1]
LAYERS = re.search(r'^LAYERS = "(.*)"', (GC / "wscript").read_text(), re.M)[1].split()

# These use the public headers alone.
ON_THE_API = ["array", "compat", "cxx", "include"]


def upward_includes(root):
    """List the includes that lead to a folder which is not below the includer's."""
    found = []
    for path in sorted(root.rglob("*.[ch]*")):
        own, *rest = path.relative_to(root).parts
        if own not in LAYERS + ON_THE_API or "test" in rest or "bench" in rest:
            continue
        allowed = [] if own in ON_THE_API else LAYERS[: LAYERS.index(own) + 1]
        for target in re.findall(r'#\s*include ["<](?:\.\./)*(\w+)/', path.read_text()):
            if target in LAYERS and target not in [own, *allowed]:
                found.append(f"{path.relative_to(root)} includes {target}/")
    return found


class Layers(unittest.TestCase):
    def test_no_folder_includes_one_above_it(self):
        self.assertEqual(upward_includes(GC), [])

    def test_every_folder_of_source_has_its_place(self):
        folders = {path.parent.name for path in GC.glob("*/*.[ch]")}
        self.assertEqual(folders - {*LAYERS, *ON_THE_API, "test", "bench"}, set())

    def test_a_circle_is_found(self):
        with tempfile.TemporaryDirectory() as scratch:
            root = Path(scratch)
            for own, other in (("heap", "space"), ("space", "heap"), ("array", "os")):
                (root / own).mkdir()
                (root / own / "a.h").write_text(f'#include "{other}/a.h"\n')
            self.assertEqual(
                upward_includes(root),
                ["array/a.h includes os/", "space/a.h includes heap/"],
            )


if __name__ == "__main__":
    unittest.main()
