"""RViz's markers, free of ROS so that a bag can have them too."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.display.overlay import Colour


class Kind(IntEnum):
    """Numbered as in visualization_msgs/Marker."""

    ARROW = 0
    SPHERE = 2
    LINE_STRIP = 4
    LINE_LIST = 5
    TEXT = 9


class Shape(NamedTuple):
    """The fields of a marker. Its `colour` is BGR, and its `points` are (n, 3)."""

    namespace: str
    id: int
    kind: Kind
    colour: Colour
    scale: tuple[float, ...]
    points: Array = np.zeros((0, 3))
    position: Array = np.zeros(3)
    orientation: tuple[float, ...] = (0.0, 0.0, 0.0, 1.0)
    text: str = ""
    opacity: float = 1.0


def line(namespace: str, number: int, points: Array, colour: Colour, width: float) -> Shape:
    """Through one or more points."""
    points = points if len(points) > 1 else points.repeat(2, axis=0)
    return Shape(namespace, number, Kind.LINE_STRIP, colour, (width, 0.0, 0.0), points)


def words(
    namespace: str, number: int, text: str, centre: Array, colour: Colour, height: float
) -> Shape:
    # The first scale is the width of a space, which RViz would make about a metre.
    scale = 0.4 * height, 0.0, height
    return Shape(namespace, number, Kind.TEXT, colour, scale, position=centre, text=text)
