"""Repeat the experiments of the papers behind the filters, and compare the results."""

import argparse
import logging
import math
from pathlib import Path

from tqdm import tqdm

from kbf_tracker.cli.table import format_table
from kbf_tracker.evaluation.experiments import EXPERIMENTS
from kbf_tracker.evaluation.experiments.experiment import Chart, mean_outcome
from kbf_tracker.io.files.atomic import replacing
from kbf_tracker.io.libraries.extras import require_matplotlib
from kbf_tracker.io.results.guard import guard_outputs

EXAMPLE = "modes --runs 5"
_DEFAULT_FOLDER = Path("reproduced")
_MOST_RUNS = 100_000

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        nargs="?",
        choices=EXPERIMENTS,
        metavar="NAME",
        help=f"the experiment: {', '.join(EXPERIMENTS)} (default: all, which takes some minutes)",
    )
    parser.add_argument(
        "--runs", type=int, metavar="N", help="average over N runs (default: as in docs/papers.md)"
    )
    parser.add_argument(
        "--out", type=Path, metavar="FOLDER", help=f"where plots go (default: {_DEFAULT_FOLDER})"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.runs is not None and not 1 <= arguments.runs <= _MOST_RUNS:
        raise ValueError(f"--runs cannot be {arguments.runs}: give 1 to {_MOST_RUNS}")
    names = [arguments.name] if arguments.name else list(EXPERIMENTS)
    plots = _plot_paths(names, arguments.out)
    for name in names:
        experiment = EXPERIMENTS[name]
        runs = arguments.runs or experiment.runs
        seeds = tqdm(range(runs), desc=name, unit="run", leave=False, disable=None)
        charts = experiment.charts(mean_outcome(experiment.trial, seeds))
        print(f"{experiment.title} (runs: {runs})\nThe paper: {experiment.claim}\n")
        print(*map(_table, charts), sep="\n\n", end="\n\n", flush=True)
        if plots:
            # Matplotlib is an extra.
            from kbf_tracker.evaluation.experiments.plot import save_plot

            with replacing(plots[name]) as draft:
                save_plot(experiment, charts, draft)
            print(f"Plotted in {plots[name]}\n", flush=True)
    return 0


def _plot_paths(names: list[str], folder: Path | None) -> dict[str, Path]:
    """Without Matplotlib there are none, which is an error only if a folder was asked for."""
    try:
        require_matplotlib()
    except ValueError as missing:
        if folder:
            raise
        _log.warning("%s", missing)
        return {}
    paths = {name: (folder or _DEFAULT_FOLDER) / f"{name}.png" for name in names}
    guard_outputs(paths.values(), [])
    return paths


def _table(chart: Chart) -> str:
    rows = [
        [str(case), *map(_number, values)]
        for case, *values in zip(chart.cases, *chart.series.values(), strict=True)
    ]
    return f"{chart.measure}\n{format_table([[chart.case_name, *chart.series], *rows])}"


def _number(value: float) -> str:
    if math.isnan(value):
        return "-"
    if value >= 100:
        return f"{value:.0f}"
    return f"{value:.2e}" if 0 < value < 0.01 else f"{value:#.3g}"
