#!/usr/bin/env python3
"""Check that each link in the Markdown pages leads to a file of the project, and to its heading.

A line break between a link's text and its target, or inside the target, is a fault too: the link
would show as plain text. Code is skipped, and addresses on the web are not fetched.
"""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^[ ]*(`{3,}|~{3,}).*?^[ ]*\1[ ]*$|<!--.*?-->", re.MULTILINE | re.DOTALL)
SPAN = re.compile(r"(`+)(?:[^\n]|\n(?!\n))+?\1")
HEADING = re.compile(r"^#{1,6} +(.+?) *$", re.MULTILINE)
LINK = re.compile(r"\](?P<gap>[ ]*\n[ ]*)?\((?P<target>[^()]*)\)")


def blank(pattern: re.Pattern[str], text: str) -> str:
    """The text without what the pattern finds, but with all its line breaks."""
    return pattern.sub(lambda found: re.sub(r"[^\n]", "x", found[0]), text)


@cache
def project() -> frozenset[Path]:
    """The files that git has or would add, and their folders."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(command, cwd=ROOT, encoding="utf-8").split("\0")
    files = [ROOT / name for name in names if (ROOT / name).is_file()]
    folders = {ROOT / folder for file in files for folder in file.relative_to(ROOT).parents}
    return frozenset({*files, *folders})


@cache
def anchors(page: Path) -> frozenset[str]:
    """As GitHub makes them from the headings. A repeated one gets -1, -2 and so on."""
    slugs = Counter(
        re.sub(r"[^\w -]", "", LINK.sub("", heading).lower()).replace(" ", "-")
        for heading in HEADING.findall(blank(BLOCK, page.read_text(encoding="utf-8")))
    )
    return frozenset(f"{slug}-{i}" if i else slug for slug, n in slugs.items() for i in range(n))


def fault_of(page: Path, link: re.Match[str]) -> str | None:
    if link["gap"] or re.search(r"\s", link["target"].strip()):
        return "is broken by a line break or a space"
    address = urlsplit(link["target"].strip())
    if address.scheme:
        return None
    file = (page.parent / unquote(address.path)).resolve() if address.path else page
    if file not in project():
        return "leads to no file of the project"
    if address.fragment and file.suffix == ".md" and unquote(address.fragment) not in anchors(file):
        return "leads to no heading"
    return None


def check(page: Path) -> Iterator[str]:
    text = blank(SPAN, blank(BLOCK, page.read_text(encoding="utf-8")))
    for link in LINK.finditer(text):
        if fault := fault_of(page, link):
            line = text.count("\n", 0, link.start()) + 1
            yield f"{page.relative_to(ROOT)}:{line}: the link to {link['target']!r} {fault}"


def main() -> int:
    faults = [fault for page in sorted(project()) if page.suffix == ".md" for fault in check(page)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
