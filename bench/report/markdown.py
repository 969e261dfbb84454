"""Prints tables, and keeps the targets that the sections have met or missed for the last one."""

import textwrap
from dataclasses import dataclass, field
from typing import Callable, Iterable, Sequence

CASES = {"two_stream": "two-stream", "landau": "Landau"}
MODELS = {"windows": "two-stream, rank 20, windows of 1", "one_basis": "two-stream, rank 150",
          "landau": "Landau, rank 50"}


def case_of(model: str) -> str:
    return "landau" if model == "landau" else "two_stream"


def number(value: float) -> str:
    """Three digits, or all those before the point."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:.3g}"


def scaled(value: float, units: Sequence[str]) -> str:
    """In the largest of the units, each 1000 times the last, that leaves at least 1."""
    power = sum(value >= 999.5 * 1000 ** i for i in range(len(units) - 1))
    return f"{number(value / 1000 ** power)} {units[power]}".strip()


def duration(seconds: float) -> str:
    return scaled(seconds * 1e9, ["ns", "µs", "ms", "s"])


def size(count: float) -> str:
    return scaled(count, ["B", "kB", "MB", "GB"])


def flops(count: float) -> str:
    return scaled(count, ["flop", "kflop", "Mflop", "Gflop"])


def times(ratio: float) -> str:
    return f"{number(ratio)}×"


def small(value: float) -> str:
    return f"{value:.1e}".replace("e-0", "e-") if value else "0"


@dataclass
class Page:
    targets: list[list[str]] = field(default_factory=list)

    def heading(self, title: str) -> None:
        print(f"## {title}\n", flush=True)

    def text(self, paragraph: str) -> None:
        print(textwrap.fill(" ".join(paragraph.split()), 100), end="\n\n", flush=True)

    def table(self, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = [f"| {' | '.join(map(str, row))} |" for row in [columns, *rows]]
        print(lines[0], "|---" * len(columns) + "|", *lines[1:], "", sep="\n", flush=True)

    def target(self, what: str, reached: float, show: Callable[[float], str], relation: str,
               goal: float, required: float | None = None) -> None:
        """`relation` is ≥ or ≤. `required` is a weaker bound that must hold in any case."""
        def cells(bound: float) -> list[str]:
            met = reached >= bound if relation == "≥" else reached <= bound
            return [f"{relation} {show(bound)}", "yes" if met else "**no**"]

        self.targets.append([what, show(reached), *cells(goal),
                             *(["", ""] if required is None else cells(required))])

    def list_targets(self) -> None:
        if self.targets:
            self.heading("Targets")
            self.table(["", "reached", "target", "met", "required", "met"], self.targets)
