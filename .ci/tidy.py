"""Run clang-tidy on all C++ in the project. Usage: tidy.py BUILD_TREE JOBS

Nearly all of the time goes into Eigen's templates, once per translation unit. So the tests'
unity groups are joined into one unit, and the small programs into another, with every header
and the Python bindings. It must run in an environment that has nanobind.
"""

import json
import re
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BINDINGS = ROOT / "examples/python/bindings"
INCLUDE = re.compile(r'^#include ([<"])(.+?)[>"]', re.MULTILINE)


def includes(source: Path) -> list[str]:
    """The include lines of a file, rewritten to work from any folder."""
    lines = []
    for match in INCLUDE.finditer(source.read_text(encoding="utf-8")):
        beside = source.parent / match[2]
        local = match[1] == '"' and beside.exists()
        lines.append(f'#include "{beside.resolve()}"' if local else match[0])
    return lines


def join(programs: list[Path]) -> str:
    """One unit: all headers first, then each program in a namespace of its own."""
    headers = sorted((ROOT / "include").rglob("*.hpp"))
    lines = [f"#include <{header.relative_to(ROOT / 'include')}>" for header in headers]
    lines = list(dict.fromkeys(lines + [line for path in programs for line in includes(path)]))
    for number, path in enumerate(programs):
        name = f"program_{number}"
        lines += [f"namespace {name} {{", f'#include "{path}"', f"}}  // namespace {name}"]
    lines += [f'#include "{path}"' for path in sorted(BINDINGS.glob("*pp"))]
    return "\n".join(lines) + "\n"


def can_join(program: Path) -> bool:
    """Whether a file means the same inside another namespace."""
    text = program.read_text(encoding="utf-8")
    return not re.search(r'^(namespace \w|#define |template <>|extern "C")', text, re.MULTILINE)


def search_flags(commands: list[str]) -> list[str]:
    """The include paths and macros of all the commands together."""
    words = shlex.split(" ".join(commands).replace("-isystem ", "-isystem"))
    return list(dict.fromkeys(word for word in words if word.startswith(("-I", "-isystem", "-D"))))


def tidy(arguments: list[str]) -> bool:
    """Lint one unit, print what was found, and say whether it is clean."""
    command = ["clang-tidy-16", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(f"{arguments[0]}:\n{result.stdout}{result.stderr}", flush=True)
    return result.returncode == 0


def main(build: Path, jobs: int) -> int:
    database = json.loads((build / "compile_commands.json").read_text(encoding="utf-8"))
    built = [Path(entry["file"]).resolve() for entry in database]
    tests = [path for path in built
             if path.is_relative_to(build / "tests") or path.is_relative_to(ROOT / "tests")]
    in_groups = "".join(path.read_text(encoding="utf-8") for path in tests)
    programs = [path for folder in ("examples", "bench", "tests")
                for path in sorted((ROOT / folder).rglob("*.cpp"))
                if path not in tests and f'/{path.relative_to(ROOT)}"' not in in_groups
                and "compile_fail" not in path.parts and path.parent != BINDINGS]

    joined = build / "programs.cpp"
    joined.write_text(join([path for path in programs if can_join(path)]), encoding="utf-8")
    flags = ["--", "-std=c++20", "-fopenmp", *search_flags([e["command"] for e in database])]
    paths = sysconfig.get_paths()
    flags += [f"-isystem{paths['include']}", f"-isystem{paths['purelib']}/nanobind/include"]
    groups = build / "groups.cpp"
    groups.write_text("".join(f'#include "{path}"\n' for path in tests
                              if path.is_relative_to(build)), encoding="utf-8")
    units = [[str(groups), *flags]]
    units += [[str(joined), *flags, "-Wno-return-type"]]  # a main() in a namespace may lack one
    units += [[str(path), *flags] for path in programs if not can_join(path)]
    units += [[str(path), "-p", str(build)] for path in tests if not path.is_relative_to(build)]
    with ThreadPoolExecutor(jobs) as pool:
        clean = list(pool.map(tidy, units))
    print(f"{sum(clean)} of {len(units)} translation units are clean")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), int(sys.argv[2])))
