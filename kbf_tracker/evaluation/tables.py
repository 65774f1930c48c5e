"""Results as rows of text, for the terminal and the report. The first row is the heading."""

from kbf_tracker.evaluation.results import Results
from kbf_tracker.evaluation.scores import MEASURES

Rows = list[list[str]]


def summary_rows(results: Results) -> Rows:
    """A row for each tracker, over all sequences."""
    measures, total = _measures_in(results), len(results["sequences"])
    return [["tracker", "sequences", *(MEASURES[name][0] for name in measures)]] + [
        [tracker, f"{summary['sequences']}/{total}", *(_shown(summary, name) for name in measures)]
        for tracker, summary in results["summary"].items()
    ]


def sequence_rows(results: Results, sequences: list[str]) -> Rows:
    """A row for each of these sequences and each tracker."""
    measures = _measures_in(results)
    failed = {(run["sequence"], run["tracker"]) for run in results["runs"] if run["error"]}
    rows = [["sequence", "tracker", *(MEASURES[name][0] for name in measures)]]
    for sequence in sequences:
        for tracker, summary in results["sequences"][sequence]["summary"].items():
            cells = [_shown(summary, name) for name in measures]
            if cells and not summary["sequences"]:
                cells[0] = "failed" if (sequence, tracker) in failed else "unfinished"
            rows.append([sequence, tracker, *cells])
    return rows


def problems(results: Results, kind: str) -> list[str]:
    """Each distinct "error", or each of the "warnings", after the name of its sequence."""
    lines = [
        f"{run['sequence']}: {message}"
        for run in results["runs"]
        for message in (run[kind] if isinstance(run[kind], list) else [run[kind]])
        if message
    ]
    return list(dict.fromkeys(lines))


def _measures_in(results: Results) -> list[str]:
    """Those that apply to at least one tracker."""
    return [name for name in MEASURES if any(own[name] for own in results["summary"].values())]


def _shown(summary: Results, measure: str) -> str:
    """The mean, and the spread if there are several seeds."""
    figure, pattern = summary[measure], MEASURES[measure][1]
    if figure is None:
        return "-"
    numbers = [figure["mean"], figure["spread"]]
    return " ±".join(pattern.format(number) for number in numbers if number is not None)
