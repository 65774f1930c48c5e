"""Track objects through a bag, a video or a folder of frames."""

import argparse
import re
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tqdm import tqdm

from kbf_tracker import Box
from kbf_tracker.cli import set_up
from kbf_tracker.cli.options import (
    add_detection_arguments,
    add_shared_arguments,
    check_outputs,
)
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.display.drag import drag_boxes
from kbf_tracker.io.files.atomic import StoppedEarly
from kbf_tracker.io.results.guard import guard_outputs
from kbf_tracker.io.results.target_file import check_replaceable, load_targets, save_targets
from kbf_tracker.io.results.track_files import BAG_SUFFIXES, WRITERS, Append, csv_rows
from kbf_tracker.io.sources import Source
from kbf_tracker.pipeline.frame import Result

EXAMPLE = "video.mp4 --box 305,123,110,260 --out tracks.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", type=Path, metavar="SOURCE", help="a bag, a video or a folder of frames"
    )
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "--box",
        type=_box,
        action="append",
        metavar="X,Y,W,H",
        help="a target's left edge, top edge, width and height in the first frame, in pixels from "
        "0; may be repeated. If nothing starts a target, a window opens in which to drag boxes",
    )
    start.add_argument(
        "--truth", metavar="FILE|TOPIC", help="start each target from its first labelled box"
    )
    parser.add_argument(
        "--out",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="where to write the tracks: .csv, .txt (MOTChallenge), .mp4, .avi, .mcap, or no "
        "suffix for a rosbag2 folder; may be repeated (default: CSV on standard output)",
    )
    parser.add_argument(
        "--markers", action="store_true", help="also write RViz's markers and particles to a bag"
    )
    parser.add_argument(
        "--overlay", action="store_true", help="also write the overlay and RViz's picture to a bag"
    )
    filters = f"the Bayesian filter: {', '.join(FILTERS)} (default: kbf)"
    parser.add_argument("--filter", choices=FILTERS, metavar="NAME", help=filters)
    parser.add_argument(
        "--config", type=Path, metavar="YAML", help="the node's parameter file, or a preset's name"
    )
    parser.add_argument("--depth", metavar="TOPIC", help="the bag's depth, for positions in metres")
    parser.add_argument(
        "--camera-info", metavar="TOPIC", help="the CameraInfo, if not beside the image topic"
    )
    parser.add_argument(
        "--depth-camera-info", metavar="TOPIC", help="the CameraInfo of the depth, likewise"
    )
    parser.add_argument(
        "--tf", metavar="TOPIC", help="the robot's TF, if not in a namespace above the image topic"
    )
    parser.add_argument(
        "--load-targets", type=Path, metavar="FILE", help="search for the targets in this file"
    )
    parser.add_argument(
        "--save-targets", type=Path, metavar="FILE", help="save the targets after the last frame"
    )
    add_detection_arguments(parser)
    add_shared_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    session, boxes = set_up.session_and_boxes(arguments, set_up.parameter_values(arguments))
    files = [] if arguments.out == [Path("-")] else arguments.out
    inputs = [arguments.source, arguments.truth, arguments.config, arguments.detections]
    loaded, saved = arguments.load_targets or session.settings.targets_file, arguments.save_targets
    check_outputs(files, WRITERS, [*inputs, loaded])
    drawings = {"with_markers": arguments.markers, "with_overlay": arguments.overlay}
    if any(drawings.values()) and not any(map(_is_bag, files)):
        flag = "--markers" if arguments.markers else "--overlay"
        raise ValueError(f"{flag} writes to a bag, and no --out is one: add --out run.mcap")
    if saved:
        guard_outputs([*files, saved], inputs)
        check_replaceable(saved)
    if loaded:
        session.note_loaded(load_targets(session.tracker, loaded))
    source = set_up.opened_source(arguments)
    replay = set_up.replay_of(arguments, source)
    if not (arguments.truth or boxes or loaded or arguments.detections or session.has_detector):
        boxes = drag_boxes(next(iter(source)).image)
    results, has_tracks = replay.results(session, set_up.starts_of(arguments, source, boxes)), False
    with _deferred_interrupt() as interrupted, _opened(files, source.rate, drawings) as outputs:
        for result in with_progress_bar(results, source, bool(files) or not sys.stdout.isatty()):
            for append in outputs:
                append(result)
            has_tracks = has_tracks or bool(result.tracks)
            if interrupted:
                raise StoppedEarly(f"kept frames 0 to {result.frame.number}")
        if arguments.truth and not has_tracks:
            raise ValueError(f"no box of {arguments.truth} lies in a frame of {source.name}")
    detector = replay.pipeline.watches["detections"]
    if arguments.detections and not (has_tracks or detector.reported):
        detector.warn(
            "no target was started",
            f"{arguments.detections} has no detections, or none that was confirmed: check the "
            "detector, or lower detection_sure_score",
        )
    if saved:
        save_targets(session.tracker, saved, session.followed)
    return 0


def _is_bag(path: Path) -> bool:
    return path.suffix.lower() in BAG_SUFFIXES


@contextmanager
def _opened(files: list[Path], rate: float, drawings: dict[str, bool]) -> Iterator[list[Append]]:
    with ExitStack() as stack:
        outputs = []
        for path in files:
            writer, options = WRITERS[path.suffix.lower()], drawings if _is_bag(path) else {}
            outputs.append(stack.enter_context(writer(path, rate, **options)))
        yield outputs or [csv_rows(sys.stdout)]


def with_progress_bar(results: Iterable[Result], source: Source, wanted: bool) -> Iterable[Result]:
    if not wanted or not sys.stderr.isatty():
        return results
    return tqdm(results, total=source.length or None, unit="frame", leave=False)


@contextmanager
def _deferred_interrupt() -> Iterator[list[int]]:
    """The first Ctrl-C only fills the list, so that the frame in hand is written whole."""
    received: list[int] = []

    def note(number: int, _: object) -> None:
        received.append(number)
        signal.signal(number, signal.default_int_handler)

    before = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _box(text: str) -> Box:
    try:
        return Box(*map(float, re.split(r"[,\s]+", text.strip("[]() "))))
    except (TypeError, ValueError):
        raise argparse.ArgumentTypeError(f"{text!r} is not four numbers X,Y,W,H") from None
