"""One self-contained HTML page of results. Every name and message in it goes through `escape`."""

from html import escape
from pathlib import Path
from string import Template

from kbf_tracker.evaluation.report.pictures import worst_frames
from kbf_tracker.evaluation.report.plots import (
    colour_of,
    precision_plot,
    reliability_plot,
    success_plot,
)
from kbf_tracker.evaluation.report.tables import Rows, messages, sequence_rows, summary_tables
from kbf_tracker.evaluation.results import Results
from kbf_tracker.evaluation.sequences import Sequence


def render_report(results: Results, sequences: list[Sequence]) -> str:
    """The page. It reads the sequences again, for the pictures."""
    page = Template(Path(__file__).with_name("page.html").read_text("utf-8"))
    return page.substitute(
        notices=_notices(results),
        summary="\n".join(map(_table, reversed(summary_tables(results)))),
        success=success_plot(results),
        precision=precision_plot(results),
        reliability=reliability_plot(results),
        conditions=escape(_conditions(results)),
        legend="".join(
            f'<li><i style="background: {colour_of(index)}"></i>{escape(name)}</li>'
            for index, name in enumerate(results["trackers"])
        ),
        sequences="\n".join(_section(results, sequence) for sequence in sequences),
    )


def _notices(results: Results) -> str:
    errors = messages(results, "error")
    if results["interrupted"]:
        errors.insert(0, "Interrupted: only the finished runs are here.")
    return "\n".join(
        f'<p class="{kind}">{escape(line)}</p>'
        for kind, lines in (("error", errors), ("warning", messages(results, "warnings")))
        for line in lines
    )


def _conditions(results: Results) -> str:
    own = next(iter(results["trackers"].values()))["conditions"]
    text = "One pass from each target's first true box."
    if own["detections"]:
        text = (
            f"Targets start from the detections in {own['detections']}, at a period of "
            f"{own['detection_period']} frames and {own['detection_delay']:g} s late."
        )
    return text + (f" One frame in {own['frame_step']} is used." if own["frame_step"] > 1 else "")


def _section(results: Results, sequence: Sequence) -> str:
    table = _table([row[1:] for row in sequence_rows(results, [sequence.name])])
    read = "<br>".join(map(escape, messages(results, "read", sequence.name)))
    strips = [
        f"<h4>{escape(tracker)}</h4><div class=strip>"
        + "".join(
            f'<figure><img src="{uri}" alt=""><figcaption>{escape(caption)}</figcaption></figure>'
            for uri, caption in pictures
        )
        + "</div>"
        for tracker, pictures in worst_frames(results, sequence).items()
    ]
    heading = f"<h3>{escape(sequence.name)}</h3><p class=note>{read}</p>"
    return f"<section>{heading}{table}{''.join(strips)}</section>"


def _table(rows: Rows) -> str:
    def line(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join(line(row, "td") for row in rows[1:])
    return f"<div class=scroll><table>{line(rows[0], 'th')}\n{body}</table></div>"
