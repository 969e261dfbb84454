"""The result figures of the paper, in its order."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from .common import (DENSITY_ERROR, TIME, Array, Figures, Frame, draw_amplitude, draw_differences,
                     draw_distributions, draw_map, draw_pair, draw_rate, panels, read, scalar)
from .studies import conservation, damping

RANK = "rank $N_r$"


@dataclass(frozen=True)
class Study:
    """What paper.cpp wrote for one case."""

    folder: Path
    symbol: str
    species: list[str]

    @property
    def ranks(self) -> list[int]:
        return [int(rank) for rank in read(self.folder, "ranks")]

    @property
    def main_rank(self) -> int:
        return int(scalar(self.folder, "main_rank"))

    @property
    def main_run(self) -> str:
        return f"rank_{self.main_rank}"

    def cases(self, kind: str, values: str) -> list[tuple[Path, str]]:
        return [(self.folder / f"{kind}_{i}", f"${self.symbol}$ = {value:g}")
                for i, value in enumerate(read(self.folder, values))]

    @property
    def training(self) -> list[tuple[Path, str]]:
        """The folder and the label of each run."""
        return self.cases("training", "training")

    @property
    def tests(self) -> list[tuple[Path, str]]:
        return self.cases("test", "tests")

    def rank_colours(self) -> list[tuple[int, Array]]:
        return list(zip(self.ranks, colormaps["viridis"](np.linspace(0.9, 0, len(self.ranks)))))


def setup(study: Study, rates: Array | None = None) -> Figure:
    """The training runs, with the theory's rates if there are any, and their singular values."""
    figure, (initial, field, spectrum) = panels(1, 3, height=3.8)
    for i, (run, case) in enumerate(study.training):
        start = Frame.read(run / "start")
        initial.plot(start.v, start.f[0], label=case)
        draw_amplitude(field, run, "" if rates is not None else case, color=f"C{i}")
        if rates is not None:
            draw_rate(field, run, rates[i], (3, np.inf), "theory", color=f"C{i}")
    initial.set(title="Initial condition", xlabel="$v$", ylabel="$f(0, v)$")
    initial.set_ylim(0, 1.25 * initial.dataLim.ymax)
    initial.legend(loc="upper center", ncols=2, fontsize="small")
    field.set_title("Training runs")
    field.legend(loc="lower right", fontsize="small")

    for s, (name, style) in enumerate(zip(study.species, ("-", "--"))):
        values = read(study.folder / f"species_{s}", "singular_values")
        spectrum.semilogy(np.arange(1, len(values) + 1), values / values[0], style, label=name)
    spectrum.axvline(study.main_rank, color="0.6", linewidth=1, label=f"rank {study.main_rank}")
    spectrum.set(title="Singular values", xlabel="$i$", ylabel=r"$\sigma_i / \sigma_1$")
    spectrum.legend(loc="lower left")
    return figure


def pod_modes(study: Study) -> Figure:
    frame = Frame.read(study.training[0][0] / "start")
    count = len(list((study.folder / "species_0").glob("mode_*.npy")))
    figure, axes = panels(len(study.species), count, width=2, height=2.8, sharex=True, sharey=True,
                          squeeze=False)
    for (s, i), panel in np.ndenumerate(axes):
        mode = read(study.folder / f"species_{s}", f"mode_{i}")
        image = draw_map(panel, frame, mode / np.abs(mode).max(), f"mode {i + 1}", cmap="RdBu_r",
                         vmin=-1, vmax=1)
        panel.set_ylabel(f"$v$, {study.species[s]}")
        panel.label_outer()
    figure.colorbar(image, ax=axes, label="mode / its largest value", pad=0.01)
    return figure


def performance(study: Study) -> Figure:
    """Time and error against rank, and the error over time."""
    figure, ((cost, mean), histories) = panels(2, 2, width=5)
    histories[1].sharey(histories[0])
    for i, ((test, case), history) in enumerate(zip(study.tests, histories)):
        runs = [test / f"rank_{rank}" for rank in study.ranks]
        errors = [read(run, "error") for run in runs]
        cost.plot(study.ranks, [scalar(run, "seconds") for run in runs], "o-", color=f"C{i}",
                  label=f"reduced, {case}")
        cost.axhline(scalar(test / "full", "seconds"), color=f"C{i}", linestyle="--",
                     label=f"full, {case}")
        mean.semilogy(study.ranks, np.mean(errors, axis=1), "o-", label=case)
        for (rank, colour), error in zip(study.rank_colours(), errors):
            history.semilogy(read(test / "full", "time")[1:len(error)], error[1:], color=colour,
                             linewidth=0.8, label=f"rank {rank}")
        history.set(title=case, xlabel=TIME, ylabel=DENSITY_ERROR)
    cost.set(xlabel=RANK, ylabel="seconds", xticks=study.ranks, ylim=(0, 1.35 * cost.dataLim.ymax))
    mean.set(xlabel=RANK, ylabel=f"mean {DENSITY_ERROR}", xticks=study.ranks)
    cost.legend(loc="upper center", ncols=2, fontsize="small")
    mean.legend(fontsize="small")
    histories[0].set_ylim(bottom=mean.dataLim.ymin / 1000)
    histories[1].legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    return figure


def distribution(study: Study) -> Figure:
    """f(x, v) of the first test: in full, at the main rank and at the one below."""
    test, case = study.tests[0]
    ranks = [study.main_rank, study.ranks[study.ranks.index(study.main_rank) - 1]]
    names = [f"Rank {rank}" for rank in ranks]
    figure, axes = panels(2, 5, width=3, height=3, sharey=True)
    for row, when in zip(axes, ("middle", "end")):
        full = Frame.read(test / "full" / when)
        reduced = [Frame.read(test / f"rank_{rank}" / when) for rank in ranks]
        draw_distributions(row[:3], [full, *reduced], ["Full", *names])
        draw_differences(row[3:], reduced, full, names)
    for panel in axes.flat:
        panel.label_outer()
    figure.suptitle(case)
    return figure


def growth(study: Study) -> Figure:
    figure, (field, error) = panels(1, 2, width=5)
    for i, (test, case) in enumerate(study.tests):
        full, reduced = test / "full", test / study.main_run
        draw_pair(field, full, reduced, f"C{i}", f", {case}")
        relative = np.abs(read(reduced, "amplitude") / read(full, "amplitude") - 1)
        error.semilogy(read(full, "time")[1:], relative[1:], label=case)
    error.set(xlabel=TIME, ylabel=r"relative error of $|\hat E(k, t)|$", xlim=field.get_xlim())
    for panel in (field, error):
        panel.legend(loc="lower right")
    figure.suptitle(f"Rank {study.main_rank}")
    return figure


def projection_error(study: Study) -> Figure:
    figure, axes = panels(1, 2, width=5, sharey=True)
    for panel, (test, case) in zip(axes, study.tests):
        for rank, colour in study.rank_colours():
            error = read(test / f"rank_{rank}", "projection_error").max(axis=1)
            panel.semilogy(np.arange(1, len(error) + 1), error, color=colour, label=f"rank {rank}")
        panel.set(title=case, xlabel=TIME)
    axes[0].set_ylabel(r"projection error $|C - U U^T C| \, / \, |C|$")
    axes[1].legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    return figure


def both_cases(folder: Path) -> Figures:
    study = Study(folder / "landau", r"\alpha", ["electrons"])
    test, case = study.tests[1]
    yield "landau_setup", setup(study, read(study.folder, "training_rates"))
    yield "landau_pod_modes", pod_modes(study)
    yield "landau_field", damping(study.folder, study.main_run)
    yield "landau_conservation", conservation(test, study.main_run, case)
    yield "landau_performance", performance(study)

    study = Study(folder / "two_stream", "u", ["beam at $-u$", "beam at $+u$"])
    test, case = study.tests[0]
    yield "two_stream_setup", setup(study)
    yield "two_stream_pod_modes", pod_modes(study)
    yield "two_stream_distribution", distribution(study)
    yield "two_stream_field", growth(study)
    yield "two_stream_conservation", conservation(test, study.main_run, case)
    yield "two_stream_performance", performance(study)
    yield "two_stream_projection_error", projection_error(study)
