"""Success and precision plots as SVG. Their legend is in the page, where names stay text."""

from io import StringIO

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


def _plot(results: Results, curve: str, thresholds: Array, title: str, label: str) -> str:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5.2, 3.6), constrained_layout=True)
    axes = figure.add_subplot(title=title, xlabel=label, ylabel="share of frames")
    for index, summary in enumerate(results["summary"].values()):
        if summary[curve]:
            axes.plot(thresholds, summary[curve], color=colour_of(index), linewidth=2)
    axes.set(xlim=(0, thresholds[-1]), ylim=(0, 1.02))
    axes.grid(alpha=0.3)
    svg = StringIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return svg.getvalue()[svg.getvalue().index("<svg") :]
