"""The plots, as SVG. Their legend is in the page, where names stay text."""

from io import StringIO
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.evaluation.metrics import ERROR_THRESHOLDS, OVERLAP_THRESHOLDS
from kbf_tracker.evaluation.results import Results

# Okabe and Ito's palette, which colour-blind readers can tell apart, and three more.
_COLOURS = [
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#000000",
    "#999999",
    "#882255",
    "#999933",
]


def colour_of(index: int) -> str:
    """The colour of the tracker at this place in the results."""
    return _COLOURS[index % len(_COLOURS)]


def success_plot(results: Results) -> str:
    return _plot(results, "success_curve", OVERLAP_THRESHOLDS, "Success", "overlap above")


def precision_plot(results: Results) -> str:
    label = "centre error at most (px)"
    return _plot(results, "precision_curve", ERROR_THRESHOLDS, "Precision", label)


def reliability_plot(results: Results) -> str:
    """An honest confidence lies on the diagonal. A dot's area shows its share of the boxes."""
    summaries = list(results["summary"].values())
    if not any(summary["reliability"] for summary in summaries):
        return ""
    axes = _axes("Reliability", "confidence", "share of boxes on the target")
    axes.plot([0, 1], [0, 1], color="grey", linestyle="--", linewidth=1)
    for index, summary in enumerate(summaries):
        if bins := summary["reliability"]:
            sums = np.array([bins["boxes"], bins["confidence"], bins["on_target"]])
            boxes, *totals = sums[:, sums[0] > 0]
            points, areas = np.divide(totals, boxes), 10 + 200 * boxes / boxes.sum()
            axes.plot(*points, color=colour_of(index), linewidth=1)
            axes.scatter(*points, areas, color=colour_of(index), alpha=0.8, clip_on=False)
    axes.set(xlim=(0, 1))
    return _svg(axes)


def _plot(results: Results, curve: str, thresholds: Array, title: str, label: str) -> str:
    axes = _axes(title, label, "share of frames")
    for index, summary in enumerate(results["summary"].values()):
        if summary[curve]:
            axes.plot(thresholds, summary[curve], color=colour_of(index), linewidth=2)
    axes.set(xlim=(0, thresholds[-1]))
    return _svg(axes)


def _axes(title: str, across: str, up: str) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3.6, 3.2), constrained_layout=True)
    axes = figure.add_subplot(title=title, xlabel=across, ylabel=up, ylim=(0, 1.02))
    axes.grid(alpha=0.3)
    return axes


def _svg(axes: Any) -> str:
    svg, metadata = StringIO(), dict.fromkeys(["Creator", "Date", "Format", "Type"])
    axes.figure.savefig(svg, format="svg", metadata=metadata)
    return svg.getvalue()[svg.getvalue().index("<svg") :]
