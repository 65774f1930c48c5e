"""Results as rows of text, for the terminal and the report. The first row is the heading."""

from collections.abc import Sequence

from kbf_tracker.evaluation.results import Results
from kbf_tracker.evaluation.scores import MEASURES

Rows = list[list[str]]

# All measures side by side would be too wide, so they come in three tables.
GROUPS = (
    ("hota", "idf1", "mota", "identity_switches"),
    ("long_term_f", "long_term_precision", "long_term_recall", "astray", "confident_but_off"),
    (
        *("auc", "precision", "mean_overlap", "centre_error", "in_ellipse", "false_tracking"),
        *("ms_mean", "ms_median", "ms_p99"),
    ),
)
_OF_A_SEQUENCE = (
    *("auc", "precision", "long_term_f", "astray", "confident_but_off", "in_ellipse"),
    *("hota", "idf1", "mota", "ms_mean"),
)


def summary_tables(results: Results) -> list[Rows]:
    """For each group of measures that applies, a row for each tracker, over all sequences."""
    groups = (_applying(group, results["summary"]) for group in GROUPS)
    return [_summary_rows(results, measures) for measures in groups if measures]


def sequence_rows(results: Results, sequences: list[str]) -> Rows:
    """The main measures, in a row for each of these sequences and each tracker."""
    measures = _applying(_OF_A_SEQUENCE, results["summary"])
    failed = {(run["sequence"], run["tracker"]) for run in results["runs"] if run["error"]}
    rows = [["sequence", "tracker", *(MEASURES[name][0] for name in measures)]]
    for sequence in sequences:
        for tracker, summary in results["sequences"][sequence]["summary"].items():
            cells = [_shown(summary, name) for name in measures]
            if cells and not summary["sequences"]:
                cells[0] = "failed" if (sequence, tracker) in failed else "unfinished"
            rows.append([sequence, tracker, *cells])
    return rows


def messages(results: Results, kind: str, sequence: str | None = None) -> list[str]:
    """Each distinct "error", or line of "warnings" or "read", after the name of its sequence."""
    lines = [
        message if sequence else f"{run['sequence']}: {message}"
        for run in results["runs"]
        for message in (run[kind] if isinstance(run[kind], list) else [run[kind]])
        if message and sequence in (None, run["sequence"])
    ]
    return list(dict.fromkeys(lines))


def _summary_rows(results: Results, measures: list[str]) -> Rows:
    total = len(results["sequences"])
    return [["tracker", "sequences", *(MEASURES[name][0] for name in measures)]] + [
        [tracker, f"{summary['sequences']}/{total}", *(_shown(summary, name) for name in measures)]
        for tracker, summary in results["summary"].items()
    ]


def _applying(measures: Sequence[str], summaries: Results) -> list[str]:
    """Those that at least one tracker has."""
    return [name for name in measures if any(own[name] for own in summaries.values())]


def _shown(summary: Results, measure: str) -> str:
    """The mean, and the spread if there are several seeds."""
    figure, pattern = summary[measure], MEASURES[measure][1]
    if figure is None:
        return "-"
    numbers = [figure["mean"], figure["spread"]]
    return " ±".join(pattern.format(number) for number in numbers if number is not None)
