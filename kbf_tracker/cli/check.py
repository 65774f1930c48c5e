"""Check a bag's camera, depth, CameraInfo, TF and detections, and give its launch line."""

import argparse
import sys
from collections import deque
from typing import Any

from kbf_tracker.cli import set_up, track
from kbf_tracker.cli.launch_line import launch_line
from kbf_tracker.cli.table import format_table, printable
from kbf_tracker.evaluation.runs.performing import collecting_warnings
from kbf_tracker.io.replay import Replay
from kbf_tracker.io.replay.timing import Timing, timing_of
from kbf_tracker.io.replay.topics import INFO_TYPE, topics_of, transform_topics
from kbf_tracker.io.results.target_file import load_targets

EXAMPLE = "my_bag --set fixed_frame=odom"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    track.add_arguments(parser)
    note = "It takes the flags of track, but opens no window and writes no file."
    parser.description = f"{parser.description} {note}"


def run(arguments: argparse.Namespace) -> int:
    """Tracks the bag as `track` would, but with any inputs that it offers, and writes no file."""
    if arguments.out or arguments.save_targets:
        print("check writes no files: use track for --out and --save-targets", file=sys.stderr)
    faults: list[str] = []
    with collecting_warnings(faults):
        source: Any = set_up.opened_source(arguments)
        if not hasattr(source, "bag"):
            raise ValueError(f"{source.name} is no bag: give one, or use track")
        values = set_up.parameter_values(arguments)
        found, fixed_frame = _with_offers(arguments, source, values)
        session, boxes = set_up.session_and_boxes(found, values | {"fixed_frame": fixed_frame})
        if loaded := arguments.load_targets or session.settings.targets_file:
            session.note_loaded(load_targets(session.tracker, loaded))
        replay = set_up.replay_of(found, source)
        results = replay.results(session, set_up.starts_of(arguments, source, boxes))
        deque(track.with_progress_bar(results, source, wanted=True), maxlen=0)
        rows = _rows(source, replay, found)
    print(format_table([("input", "topic", "faults", "messages", "rate", "delay"), *rows], 3))
    # Some of a bag's damage is met in every pass through it.
    for fault in dict.fromkeys(faults):
        print("warning:", printable(fault), file=sys.stderr)
    print("\nThe faults and their remedies are on standard error." if faults else "\nNo faults.")
    print(printable(launch_line(arguments, source, replay)))
    return 1 if faults else 0


def _with_offers(
    arguments: argparse.Namespace, source: Any, values: dict[str, Any]
) -> tuple[argparse.Namespace, str]:
    """The arguments and the fixed frame, completed from the bag."""
    # It needs rosbags, which the other commands can do without.
    from kbf_tracker.io.replay import offers

    found = argparse.Namespace(**vars(arguments))
    found.detections = arguments.detections or offers.likeliest_detector(source)
    found.depth = arguments.depth or offers.likeliest_depth(source)
    found.camera_info = arguments.camera_info or offers.likeliest_camera_info(source)
    is_calibrated = bool(topics_of(source.bag, [INFO_TYPE]))
    offered = offers.likeliest_fixed_frame(source, arguments.tf) if is_calibrated else ""
    is_refused = any(name == "fixed_frame" for name, _ in arguments.set)
    return found, values.get("fixed_frame") or ("" if is_refused else offered)


def _rows(source: Any, replay: Replay, arguments: argparse.Namespace) -> list[tuple[str, ...]]:
    inputs = replay.inputs
    # The replay leaves out TF that it has no use for.
    transforms = transform_topics(source.bag, source.topic.name, arguments.tf)
    topics = {
        "camera": [source.topic],
        "depth": [inputs.depth],
        "CameraInfo": [inputs.info, inputs.depth_info],
        "TF": [transforms.moving, transforms.static, transforms.shared],
        "detections": [inputs.detector],
    }
    rows: list[tuple[str, ...]] = []
    for name, watch in replay.pipeline.watches.items():
        faults, present = "; ".join(watch.reported) or "none", list(filter(None, topics[name]))
        if not present:
            place = arguments.detections if name == "detections" and replay.file else "none"
            rows.append((name, place, faults, "", "", ""))
        for topic in present:
            is_static = topic in (transforms.static, transforms.shared)
            rate, delay = Timing(None, None) if is_static else timing_of(source.bag, topic)
            hertz = "" if rate is None else f"{rate:.1f} Hz"
            seconds = "" if delay is None else f"{delay:.3f} s"
            rows.append((name, topic.name, faults, str(topic.count), hertz, seconds))
            name = faults = ""
    return rows
