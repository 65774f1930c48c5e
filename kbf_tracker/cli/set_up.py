"""From the flags that `track` and `check` share to a session and its replay."""

import argparse
import logging
import sys
from collections.abc import Mapping
from typing import Any

from kbf_tracker import Box
from kbf_tracker.cli.options import overrides
from kbf_tracker.core.limits import MAX_TARGETS
from kbf_tracker.evaluation.protocol import startable
from kbf_tracker.io.boxes import BoxTable, read_truth
from kbf_tracker.io.configuration.parameter_file import ParameterFile, read_parameters, with_preset
from kbf_tracker.io.replay import Replay, Starts
from kbf_tracker.io.sources import Frame, Source, open_source
from kbf_tracker.pipeline.session import PARAMETERS, Session
from kbf_tracker.pipeline.settings import NodeSettings

_log = logging.getLogger(__name__)


def parameter_values(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that the config and the flags set."""
    config = read_parameters(arguments.config) if arguments.config else ParameterFile({}, {})
    flags = with_preset(overrides(arguments, arguments.filter, PARAMETERS), undoing_others=True)
    return config.tracker | config.node | flags


def session_and_boxes(
    arguments: argparse.Namespace, values: Mapping[str, Any]
) -> tuple[Session, list[Box]]:
    """The first boxes stay apart: a bad one ends the command, where the node only logs it."""
    boxes = arguments.box or NodeSettings(initial_boxes=values.get("initial_boxes", ())).boxes
    # Only late detections look back at earlier frames.
    history = {} if arguments.detections else {"history_frames": 1}
    return Session({**values, **history, "initial_boxes": ()}), boxes


def opened_source(arguments: argparse.Namespace) -> Source:
    source = open_source(arguments.source, arguments.topic, arguments.depth)
    if arguments.topic and not hasattr(source, "bag"):
        _log.warning("--topic %s has no effect, as %s is no bag", arguments.topic, source.name)
    if arguments.truth_format and not arguments.truth:
        _log.warning("--truth-format has no effect: give --truth too")
    return source


def replay_of(arguments: argparse.Namespace, source: Source) -> Replay:
    detector = arguments.detections, arguments.detection_period, arguments.detection_delay
    more = {"depth_camera_info": arguments.depth_camera_info, "tf": arguments.tf}
    return Replay(source, arguments.depth, arguments.camera_info, *detector, **more)


def starts_of(arguments: argparse.Namespace, source: Source, boxes: list[Box]) -> Starts:
    """From the ground truth if there is one, or else `boxes` on the first frame."""
    if arguments.truth:
        return _from_truth(_read_truth(arguments, source), source)
    if len(boxes) > MAX_TARGETS:
        raise ValueError(f"{len(boxes)} boxes are too many: keep to {MAX_TARGETS}")
    waiting = [boxes]
    return lambda _: waiting.pop() if waiting else []


def _read_truth(arguments: argparse.Namespace, source: Source) -> BoxTable:
    truth = read_truth(arguments.truth, arguments.source, arguments.truth_format)
    note = f"ground truth {truth.description}"
    if not truth.excerpt and 1 < (truth.frame_count or 0) < source.length:
        note += f"; its {truth.frame_count} rows are taken for the first of {source.length} frames"
    print(note, file=sys.stderr)
    return truth


def _from_truth(truth: BoxTable, source: Source) -> Starts:
    started: set[int] = set()

    def starts(frame: Frame) -> list[Box]:
        marks = startable(frame, truth.at(frame, source.rate), started)
        started.update(mark.id for mark in marks)
        return [mark.box for mark in marks]

    return starts
