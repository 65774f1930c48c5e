"""Score trackers, or tracks that were recorded, against ground truth."""

import argparse
import json
import sys
from itertools import product
from pathlib import Path
from typing import Any

from kbf_tracker import Tracker
from kbf_tracker.cli.options import add_shared_arguments, check_outputs, overrides
from kbf_tracker.cli.table import format_table
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.evaluation.followers import BASELINES, baseline_factory
from kbf_tracker.evaluation.report import render_report
from kbf_tracker.evaluation.results import Results, collect
from kbf_tracker.evaluation.runs import Contender, Run
from kbf_tracker.evaluation.scheduler import perform_all
from kbf_tracker.evaluation.sequences import Sequence, find_sequences
from kbf_tracker.evaluation.tables import problems, sequence_rows, summary_rows
from kbf_tracker.io.atomic import place_for_unfinished, replacing
from kbf_tracker.io.extras import require_matplotlib
from kbf_tracker.io.parameter_file import read_parameters

_MAX_COUNT = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def add_list(flag: str, metavar: str, help: str, **more: Any) -> None:
        parser.add_argument(
            flag, action="extend", nargs="+", default=[], metavar=metavar, help=help, **more
        )

    parser.add_argument(
        "paths", type=Path, nargs="+", metavar="PATH", help="a recording, or a folder of them"
    )
    parser.add_argument(
        "--truth", metavar="FILE|TOPIC", help="the ground truth, if it is not in its usual place"
    )
    add_list("--filter", "NAME", ", ".join(FILTERS), choices=FILTERS)
    add_list("--config", "YAML", "the node's parameter files, each run with each filter", type=Path)
    add_list("--baseline", "NAME", f"OpenCV's {', '.join(BASELINES)}", choices=BASELINES)
    add_list("--tracks", "FILE|TOPIC", "recorded tracks; given alone, no tracker is run")
    add_list("--out", "FILE", "a .json file, an .html report, or both", type=Path)
    add_shared_arguments(parser)
    parser.add_argument("--seeds", type=_count, default=1, metavar="N", help="seeds to run (1)")
    parser.add_argument("--jobs", type=_count, default=1, metavar="N", help="runs at a time (1)")


def run(arguments: argparse.Namespace) -> int:
    contenders = _contenders(arguments)
    check_outputs(arguments.out, (".json", ".html"), [])
    if any(path.suffix.lower() == ".html" for path in arguments.out):
        require_matplotlib()
    sequences = find_sequences(arguments.paths, arguments.topic, arguments.truth)
    runs = [
        Run(sequence, contender, seed)
        for sequence, contender in product(sequences, contenders)
        for seed in contender.seeds(arguments.seeds)
    ]
    outcomes = perform_all(runs, arguments.jobs)
    results = collect(runs, outcomes)
    is_whole = not results["interrupted"] and any(outcome.scores for outcome in outcomes)
    try:
        for path in arguments.out if outcomes else []:
            _write(results, sequences, path if is_whole else place_for_unfinished(path))
    finally:
        _print(results)
    if results["interrupted"]:
        raise KeyboardInterrupt(f"{len(outcomes)} of {len(runs)} runs were finished")
    return 1 if problems(results, "error") else 0


def _contenders(arguments: argparse.Namespace) -> list[Contender]:
    for name in arguments.baseline:
        baseline_factory(name)
    runs_ours = not arguments.tracks or arguments.filter or arguments.config or arguments.set
    contenders = [
        *(_ours(arguments) if runs_ours else []),
        *(Contender(name, baseline=name) for name in arguments.baseline),
        *(Contender(f"recorded {place}", recording=place) for place in arguments.tracks),
    ]
    return list({contender.name: contender for contender in contenders}.values())


def _ours(arguments: argparse.Namespace) -> list[Contender]:
    """Named after their configs, or else after their filters."""
    stems = [path.stem for path in arguments.config]
    contenders = []
    for path, filter_name in product(arguments.config or [None], arguments.filter or [None]):
        stored = read_parameters(path).tracker if path else {}
        parameters = Tracker(parameters=stored | overrides(arguments, filter_name)).parameters
        name = parameters["filter"]
        if path:
            is_clear = stems.count(path.stem) == 1 and path.stem not in BASELINES
            name = (path.stem if is_clear else str(path)) + (f"+{name}" if filter_name else "")
        contenders.append(Contender(name, parameters))
    return contenders


def _write(results: Results, sequences: list[Sequence], path: Path) -> None:
    is_json = path.suffix.lower() == ".json"
    text = json.dumps(results) if is_json else render_report(results, sequences)
    with replacing(path) as draft:
        draft.write_text(text + "\n", encoding="utf-8", errors="replace")


def _print(results: Results) -> None:
    if any(run["scores"] for run in results["runs"]):
        if len(results["sequences"]) > 1:
            print(format_table(sequence_rows(results, list(results["sequences"])), 2), end="\n\n")
        print(format_table(summary_rows(results)), flush=True)
    for kind, label in (("warnings", "warning"), ("error", "error")):
        for line in problems(results, kind):
            print(f"{label}: {line}", file=sys.stderr)


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= _MAX_COUNT:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to {_MAX_COUNT}")
    return int(text)
