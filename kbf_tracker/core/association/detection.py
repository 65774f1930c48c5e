"""What a detector reports of one object."""

import math
import numbers
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from kbf_tracker.core.geometry import Box, checked_box


class Detection(NamedTuple):
    """An upright box, the detector's score in [0, 1], and the class, empty if it gives none."""

    box: Box
    score: float = 1.0
    label: str = ""


def checked_detections(detections: Iterable[Any]) -> list[Detection]:
    """The detections with plain floats and text in them, or a ValueError."""
    if not isinstance(detections, Iterable) or isinstance(detections, Detection | str):
        raise ValueError(f"the detections are {detections!r}: give a list of Detection, or None")
    return [_checked(detection) for detection in detections]


def in_frame(detections: Iterable[Detection], frame_shape: tuple[int, ...]) -> list[Detection]:
    """Those whose box could mark a target. Detectors do report empty boxes, and some outside."""
    kept = []
    for detection in detections:
        with suppress(ValueError):
            kept.append(detection._replace(box=checked_box(detection.box, frame_shape)))
    return kept


def is_wanted(label: str, classes: Sequence[str]) -> bool:
    """Whether a class is among `classes`, as a number or in any letter case. Empty means all."""
    return not classes or _class_key(label) in map(_class_key, classes)


def is_person(label: str) -> bool:
    """By its name, or by its number in COCO."""
    return _class_key(label) in ("person", "pedestrian", 0)


def as_people(detections: Iterable[Detection]) -> list[Detection]:
    """Where people are to be recognised, a detector that names no class is one of people."""
    return [one._replace(label=one.label or "person") for one in detections]


def _class_key(label: str) -> float | str:
    with suppress(ValueError):
        if math.isfinite(number := float(label)):
            return number
    return label.strip().casefold()


def _checked(detection: Any) -> Detection:
    if not isinstance(detection, Detection):
        raise ValueError(f"{detection!r} is no detection: give Detection(box, score, label)")
    try:
        box = Box(*map(float, [] if isinstance(detection.box, str) else detection.box))
    except (TypeError, ValueError):
        box = Box(*[math.nan] * 4)
    if not all(map(math.isfinite, box)):
        raise ValueError(
            f"a detection's box is {detection.box!r}: give x, y, width, height as finite numbers"
        )
    if not isinstance(detection.score, numbers.Real) or not math.isfinite(detection.score):
        raise ValueError(f"a detection's score is {detection.score!r}: give a number from 0 to 1")
    label = "" if detection.label is None else str(detection.label)
    return Detection(box, min(max(float(detection.score), 0.0), 1.0), label)
