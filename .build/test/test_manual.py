"""The manual's links lead somewhere, and the README lists every page."""

import re
import tempfile
import unittest
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/**/*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """Return the names that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}


def links(page):
    """Return the targets of the page's links and images within the tree."""
    text = re.sub(r"`[^`]*`", "", prose(page))
    targets = re.findall(r'(?:\]\(|src=")([^)"]+)', text)
    return [target for target in targets if "://" not in target]


def dead_links(page):
    dead = []
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            dead.append(link)
    return dead


class Manual(unittest.TestCase):
    def test_no_link_is_dead(self):
        dead = [f"{page.name}: {link}" for page in PAGES for link in dead_links(page)]
        self.assertEqual(dead, [])

    def test_dead_links_are_found(self):
        with tempfile.TemporaryDirectory() as scratch:
            page = Path(scratch, "a.md")
            page.write_text(
                "# The `loop`'s seam\n```\n# Code\n[x](code.md)\n```\n"
                "[a](#the-loops-seam) [b](a.md#code) [c\nd](b.md) "
                '<img src="b.png"> [e](https://example.org) `f[0](g)`\n'
            )
            self.assertEqual(dead_links(page), ["a.md#code", "b.md", "b.png"])

    def test_every_page_is_listed(self):
        for index, pages in (("README.md", "*.md"), ("docs/hosts.md", "plugins/*.md")):
            listed = {(TOP / index).parent / link for link in links(TOP / index)}
            self.assertEqual(set((TOP / "docs").glob(pages)) - listed, set())

    def test_the_contributors_page_names_real_paths(self):
        text = prose(TOP / "docs/contributing.md")
        paths = re.findall(r"`((?:gc|plugins|host-test|\.build)/[\w./-]*)`", text)
        self.assertGreater(len(paths), 20)
        self.assertEqual([path for path in paths if not (TOP / path).exists()], [])


if __name__ == "__main__":
    unittest.main()
