"""Score trackers or recorded tracks against ground truth."""

import argparse
import json
import sys
from itertools import product
from pathlib import Path
from typing import Any

from kbf_tracker.cli.contenders import choose_contenders
from kbf_tracker.cli.options import add_detection_arguments, add_shared_arguments, check_outputs
from kbf_tracker.cli.table import format_table, printable
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.evaluation.followers import BASELINES
from kbf_tracker.evaluation.report import render_report
from kbf_tracker.evaluation.report.tables import messages, sequence_rows, summary_tables
from kbf_tracker.evaluation.results import Results, collect
from kbf_tracker.evaluation.runs import Conditions, Run
from kbf_tracker.evaluation.runs.journal import Journal, journal_beside
from kbf_tracker.evaluation.runs.scheduler import perform_all
from kbf_tracker.evaluation.sequences import Sequence, find_sequences
from kbf_tracker.io.boxes import FORMATS
from kbf_tracker.io.configuration.presets import find_config
from kbf_tracker.io.files.atomic import place_for_unfinished, replacing
from kbf_tracker.io.libraries.extras import require_dask, require_matplotlib
from kbf_tracker.io.results.guard import guard_outputs

EXAMPLE = "my_bag --truth labels.csv --out report.html"
_MAX_COUNT = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument

    def add_list(flag: str, metavar: str, help: str, **more: Any) -> None:
        add(flag, action="extend", nargs="+", default=[], metavar=metavar, help=help, **more)

    add("paths", type=Path, nargs="+", metavar="PATH", help="a recording, or a folder of them")
    add(
        "--truth", metavar="FILE|TOPIC", help="the ground truth (default: found with the recording)"
    )
    add_list("--filter", "NAME", f"filters to score: {', '.join(FILTERS)}", choices=FILTERS)
    add_list("--config", "YAML", "parameter files or presets to score", type=Path)
    add_list("--baseline", "NAME", f"add OpenCV's {', '.join(BASELINES)}", choices=BASELINES)
    add("--models", type=Path, metavar="FOLDER", help="the folder with the weights of nano and vit")
    add_list("--tracks", "FILE|TOPIC", "score these recorded tracks instead of the default tracker")
    add(
        "--tracks-format", choices=FORMATS, metavar="NAME", help="like --truth-format, for --tracks"
    )
    add_list("--out", "FILE", "write an .html report, a .json file, or both", type=Path)
    add_shared_arguments(parser)
    add_detection_arguments(parser)
    add("--frame-step", type=_count, default=1, metavar="N", help="use only every Nth frame")
    add("--seeds", type=_count, default=1, metavar="N", help="repeat each run with N seeds")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=_count, default=1, metavar="N", help="do N runs at once")
    where.add_argument("--cluster", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    add("--resume", action="store_true", help="continue an interrupted command with the same --out")


def run(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
    sequences, runs = _plan(arguments)
    journal_path = journal_beside(arguments.out[0]) if arguments.out else None
    inputs = {Path(place) for run in runs for place in run.inputs()}
    inputs.update(map(find_config, arguments.config))
    check_outputs(arguments.out, (".json", ".html"), inputs)
    guard_outputs([journal_path] if journal_path else [], inputs)
    journal = Journal(journal_path, runs, arguments.resume)
    outcomes = perform_all(runs, journal, arguments.jobs, arguments.cluster)
    results = collect(runs, outcomes)
    is_whole = not results["interrupted"] and any(outcome.scores for outcome in outcomes)
    try:
        for path in arguments.out if outcomes else []:
            _write(results, sequences, path if is_whole else place_for_unfinished(path))
    finally:
        _print(results)
    if results["interrupted"]:
        remedy = "; add --resume to go on" if arguments.out and outcomes else ""
        raise KeyboardInterrupt(f"{len(outcomes)} of {len(runs)} runs were finished{remedy}")
    if messages(results, "error"):
        return 1
    journal.remove()
    return 0


def _check_flags(arguments: argparse.Namespace) -> None:
    if arguments.resume and not arguments.out:
        raise ValueError("--resume needs the --out of the run that was interrupted")
    if not arguments.detections and (arguments.detection_period != 1 or arguments.detection_delay):
        raise ValueError("a detection period or delay needs a file: give --detections FILE")
    if any(path.suffix.lower() == ".html" for path in arguments.out):
        require_matplotlib()
    if arguments.cluster:
        require_dask()


def _plan(arguments: argparse.Namespace) -> tuple[list[Sequence], list[Run]]:
    contenders = choose_contenders(arguments)
    truth = arguments.truth, arguments.truth_format
    sequences = find_sequences(arguments.paths, arguments.topic, *truth)
    detector = arguments.detections, arguments.detection_period, arguments.detection_delay
    return sequences, [
        Run(sequence, contender, seed, Conditions(arguments.frame_step, *detector))
        for sequence, contender in product(sequences, contenders)
        for seed in contender.seeds(arguments.seeds)
    ]


def _write(results: Results, sequences: list[Sequence], path: Path) -> None:
    is_json = path.suffix.lower() == ".json"
    text = json.dumps(results) if is_json else render_report(results, sequences)
    with replacing(path) as draft:
        draft.write_text(text + "\n", encoding="utf-8", errors="replace")


def _print(results: Results) -> None:
    blocks = ["\n".join(map(printable, messages(results, "read")))]
    if tables := summary_tables(results):
        if len(results["sequences"]) > 1:
            blocks.append(format_table(sequence_rows(results, list(results["sequences"])), 2))
        blocks += map(format_table, tables)
    if any(blocks):
        print(*blocks, sep="\n\n", flush=True)
    for kind, label in (("warnings", "warning"), ("error", "error")):
        for line in messages(results, kind):
            print(f"{label}: {line}", file=sys.stderr)


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= _MAX_COUNT:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to {_MAX_COUNT}")
    return int(text)
