#!/usr/bin/env python3
"""Check that the C++ and CMake code in the manual equals the files that are compiled.

Each such block follows a line `<!-- from: path -->` or `<!-- from: path#region -->`, with the path
taken from the top of the tree. A region lies between the comments `// [region]` and `// [/region]`
(`#` in CMake). It is shown dedented, and without the marks of other regions.
"""

import argparse
import re
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHECKED_LANGUAGES = {"cpp", "c++", "cxx", "cmake"}
BLOCK = re.compile(
    r"(?:^[ ]*<!-- from: (?P<origin>\S+) -->\n+)?"
    r"^(?P<indent>[ ]*)(?P<fence>`{3,}|~{3,})[ ]*(?P<language>[\w+]*)[^\n]*\n"
    r"(?P<code>.*?)^[ ]*(?P=fence)[ ]*$",
    re.MULTILINE | re.DOTALL,
)
MARK = re.compile(r"\s*(?://|#) \[(/?[\w-]+)\]\s*")


def excerpt(origin: str) -> str:
    """The text that `path` or `path#region` stands for."""
    path, _, region = origin.partition("#")
    if not (ROOT / path).is_file():
        raise LookupError(f"there is no file {path}")
    lines = (ROOT / path).read_text(encoding="utf-8").splitlines()
    marks = [match[1] if (match := MARK.fullmatch(line)) else None for line in lines]
    start, end = 0, len(lines)
    if region:
        if [mark for mark in marks if mark in (region, f"/{region}")] != [region, f"/{region}"]:
            raise LookupError(f"{path} needs one [{region}] and, after it, one [/{region}]")
        start, end = marks.index(region), marks.index(f"/{region}")
    kept = [lines[i] for i in range(start, end) if marks[i] is None]
    return textwrap.dedent("\n".join(kept)).strip("\n") + "\n"


def check(page: Path, fix: bool) -> list[str]:
    """The faults of a page. With `fix`, stale blocks are rewritten instead of reported."""
    text = page.read_text(encoding="utf-8")
    faults = []

    def refresh(block: re.Match[str]) -> str:
        line = text.count("\n", 0, block.start()) + 1
        place = f"{page.relative_to(ROOT)}:{line}"
        if block["origin"] is None:
            if block["language"].lower() in CHECKED_LANGUAGES:
                faults.append(f"{place}: this block needs a line <!-- from: path#region -->")
            return block[0]
        try:
            code = textwrap.indent(excerpt(block["origin"]), block["indent"])
        except LookupError as error:
            faults.append(f"{place}: {error}")
            return block[0]
        if code != block["code"] and not fix:
            faults.append(f"{place}: differs from {block['origin']}; --fix copies it in")
        return text[block.start():block.start("code")] + code + text[block.end("code"):block.end()]

    refreshed = BLOCK.sub(refresh, text)
    if fix and refreshed != text:
        page.write_text(refreshed, encoding="utf-8")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fix", action="store_true", help="fill the blocks in from their files")
    fix = parser.parse_args().fix
    pages = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
    faults = [fault for page in pages for fault in check(page, fix)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
