#!/usr/bin/env python3
"""Turn the .npy files that an example wrote into PNG figures, in the same folder."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from figures import dimensions, drivers, paper, physics, studies
from figures.common import Figures

EXAMPLES: dict[str, Callable[[Path], Figures]] = {
    "study": studies.study,
    "scan": studies.scan,
    "two_stream": studies.two_stream,
    "landau": studies.landau,
    "uncertainty": studies.uncertainty,
    "paper": paper.both_cases,
    "strong_landau": physics.strong_landau,
    "bump_on_tail": physics.bump_on_tail,
    "ion_acoustic": physics.ion_acoustic,
    "weibel": dimensions.weibel,
    "whistler": dimensions.whistler,
    "landau_2d": dimensions.landau_2d,
    "orszag_tang": dimensions.orszag_tang,
    "echo": drivers.echo,
    "keen": drivers.keen,
    "feedback": drivers.feedback,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=EXAMPLES, help="the example")
    parser.add_argument("folder", type=Path, help="where it ran")
    arguments = parser.parse_args()
    folder: Path = arguments.folder.resolve()

    files = []
    try:
        for name, figure in EXAMPLES[arguments.name](folder):
            files.append(f"{name}.png")
            figure.savefig(folder / files[-1], dpi=120)
    except FileNotFoundError as error:
        print(f"{error.filename} is missing: run examples/run.sh {arguments.name}", file=sys.stderr)
        return 1
    print(f"The figures are in {folder}:", *files, sep="\n  ")
    return 0


if __name__ == "__main__":
    sys.exit(main())
