"""Evidence from where a box is, against the target's course and the image's border."""

import math

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import share_in_view
from kbf_tracker.core.targets.evidence.source import Query

NAMES = (
    "off_course",
    "distance",
    "grown",
    "resized",
    "gone",
    "leaving",
    "cut_off",
    "small",
)
# Tuned: how far ahead an exit is foreseen, and the log size below which looks become unreliable.
_LOOK_AHEAD_SECONDS, _SMALL = 0.5, 4.0
# Tuned: with the camera adrift, every box counts as this many of its sizes off the course.
_ADRIFT_SIZES = 0.5


def place(query: Query) -> Array:
    """The first value is the exponent of a Student's t density about the course."""
    course, shape = query.known.course, query.boxes.frame.shape
    (*expected, expected_size), deviation = course.pose[:3].tolist(), course.deviation
    gone = course.chance_outside(shape)
    leaving = 1 - share_in_view(course.ahead(_LOOK_AHEAD_SECONDS), shape)

    def values(pose: Array) -> tuple[float, ...]:
        *centre, log_size = pose[:3].tolist()
        size = math.exp(log_size)
        distance = _ADRIFT_SIZES * size if course.is_adrift else math.dist(centre, expected)
        return (
            math.log1p((distance / deviation) ** 2 / 4),
            math.log1p(distance / size),
            log_size - expected_size,
            abs(log_size - expected_size),
            gone,
            leaving,
            1 - share_in_view(pose, shape),
            max(_SMALL - log_size, 0),
        )

    return np.transpose([values(pose) for pose in query.boxes.poses])
