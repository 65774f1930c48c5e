"""Flags and checks that `track` and `eval` share."""

import argparse
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from kbf_tracker.core.parameters import Parameter, unknown_parameter
from kbf_tracker.core.targets.config import declared_parameters
from kbf_tracker.io.boxes import FORMATS
from kbf_tracker.io.configuration.parameter_file import from_text
from kbf_tracker.io.results.guard import guard_outputs


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--topic", help="the image topic, if a bag has several")
    parser.add_argument(
        "--truth-format",
        choices=FORMATS,
        metavar="NAME",
        help=f"the ground truth's format: {', '.join(FORMATS)} (default: recognised from the file)",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="the random seed (default: 0)")
    parser.add_argument(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set any parameter, overriding the config; may be repeated",
    )


def add_detection_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("with a detector")
    group.add_argument(
        "--detections",
        metavar="FILE|TOPIC",
        help="let these detections start, correct and end the targets: a MOTChallenge or CSV file, "
        "or a vision_msgs or yolo_msgs topic in the bag",
    )
    group.add_argument(
        "--detection-period",
        type=int,
        default=1,
        metavar="N",
        help="imitate a slow detector: use only the file's frames 1, N + 1, 2N + 1 and so on",
    )
    group.add_argument(
        "--detection-delay",
        type=float,
        default=0.0,
        metavar="SECONDS",
        help="imitate a late detector: deliver the file's detections this long after their frame",
    )


def overrides(
    arguments: argparse.Namespace,
    filter_name: str | None,
    declared: Mapping[str, Parameter] | None = None,
) -> dict[str, Any]:
    """The parameters that flags set, out of those `declared`, by default the tracker's."""
    declared, values = declared or declared_parameters(), {}
    for name, text in arguments.set:
        if name not in declared:
            raise unknown_parameter(name, declared)
        values[name] = from_text(declared[name], text)
    flags = {"filter": filter_name, "seed": arguments.seed}
    return values | {name: value for name, value in flags.items() if value is not None}


def check_outputs(
    outputs: Collection[Path], suffixes: Collection[str], inputs: Iterable[str | Path | None]
) -> None:
    """Refuse, before any work, an output that is of unknown kind, out of reach, or an input."""
    for path in outputs:
        if path.suffix.lower() not in suffixes:
            raise ValueError(
                f"cannot write {path}: end its name in {', '.join(filter(None, suffixes))}"
            )
    guard_outputs(outputs, inputs)


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.replace(":=", "=", 1).partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name.strip(), value.strip()
