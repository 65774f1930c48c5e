"""Draws an experiment's charts. The paper's figures are black."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kbf_tracker.evaluation.experiments.experiment import PAPER, Chart, Experiment

_MARKERS = "osD^vP*X"
_MOST_LEVEL_LABELS = 6


def save_plot(experiment: Experiment, charts: Sequence[Chart], path: Path) -> None:
    """One PNG, with the charts one below another."""
    figure = Figure(figsize=(9, 0.8 + 3.6 * len(charts)), constrained_layout=True)
    figure.suptitle(f"{experiment.title}\nThe paper: {experiment.claim}", fontsize=10)
    for index, chart in enumerate(charts):
        _draw(figure.add_subplot(len(charts), 1, index + 1), chart)
    figure.savefig(path, format="png", dpi=110)


def _draw(axes: Axes, chart: Chart) -> None:
    """Numbered cases are joined by lines; named ones have their points set side by side."""
    places, is_numbered = np.arange(len(chart.cases)), not isinstance(chart.cases[0], str)
    shifts = np.linspace(-0.3, 0.3, len(chart.series) + 2)[1:-1] * (not is_numbered)
    for index, (name, values) in enumerate(chart.series.items()):
        marks = _MARKERS[index % len(_MARKERS)] + "-" * is_numbered
        colour = "black" if name.startswith(PAPER) else None
        axes.plot(places + shifts[index], values, marks, label=name, color=colour)
    axes.set(title=chart.measure, xlabel=chart.case_name, xlim=(-0.5, len(places) - 0.5))
    axes.set_xticks(places)
    is_crowded = len(places) > _MOST_LEVEL_LABELS
    axes.set_xticklabels(map(str, chart.cases), rotation=90 * is_crowded)
    if chart.logarithmic:
        axes.set_yscale("log")
    else:
        axes.set_ylim(0, 1.08 * np.nanmax(list(chart.series.values())))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
