"""Boxes, and the poses that describe them to filters and cues.

A full pose is five numbers: centre x and y in pixels, the logarithms of sqrt(width * height) and
of width / height, and an angle in radians, clockwise on screen. Pixel (0, 0) spans 0 to 1.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array

POSE_NAMES = ("x", "y", "log_size", "log_aspect", "angle")
X, Y, LOG_SIZE, LOG_ASPECT, ANGLE = range(5)
# How many leading dimensions of the pose each value of the `state` parameter estimates.
POSE_DIMENSIONS = {"position": 2, "scale": 3, "box": 4, "ellipse": 5}

# Across and down. Two plain numbers are far quicker to work with than an array of two.
Pair = tuple[float, float]

_TO_LOG_SIDES = np.array([[1.0, 1.0], [0.5, -0.5]])
_LARGEST_BOX_IN_FRAMES = 10


class Box(NamedTuple):
    """An upright box in pixels, zero-based, from the top-left corner."""

    x: float
    y: float
    width: float
    height: float


class Region(NamedTuple):
    """A box or ellipse about its centre, in pixels, turned clockwise by `angle` radians."""

    centre_x: float
    centre_y: float
    width: float
    height: float
    angle: float


def checked_box(box: Iterable[float], frame_shape: tuple[int, ...]) -> Box:
    """The box, or a ValueError that says why it cannot mark a target in such a frame."""
    try:
        checked = Box(*(float(number) for number in ([] if isinstance(box, str) else box)))
    except (TypeError, ValueError):
        raise ValueError(f"box {box!r} is not four numbers: give x, y, width, height") from None
    x, y, width, height = checked
    rows, columns = frame_shape[:2]
    name = f"box {tuple(checked)}"
    if not all(map(math.isfinite, checked)):
        raise ValueError(f"{name} is not finite: give x, y, width, height in pixels")
    if min(width, height) < 1:
        raise ValueError(f"{name} has no size: give a width and a height of at least one pixel")
    if x >= columns or y >= rows or x + width <= 0 or y + height <= 0:
        raise ValueError(f"{name} is outside the {columns} x {rows} image: move it inside")
    if max(width, height) > _LARGEST_BOX_IN_FRAMES * max(rows, columns):
        raise ValueError(f"{name} dwarfs the {columns} x {rows} image: give the part in view")
    return checked


def pose_of(box: Box) -> Array:
    """The full pose (5,) of a box, or of the ellipse inside it."""
    x, y, width, height = box
    log_size, log_aspect = 0.5 * math.log(width * height), math.log(width / height)
    return np.array([x + width / 2, y + height / 2, log_size, log_aspect, 0.0])


def scaled(pose: Array, factors: Array) -> Array:
    """A full pose in a frame that is resized by `factors` (2,), across and down."""
    across, down = np.log(factors)
    return pose * [*factors, 1, 1, 1] + [0, 0, (across + down) / 2, across - down, 0]


def sides(poses: Array) -> Array:
    """Width and height: (..., 5) -> (..., 2)."""
    return np.exp(poses[..., LOG_SIZE:ANGLE] @ _TO_LOG_SIDES)


def pose_axes(poses: Array) -> Array:
    """Matrices whose columns are each pose's width and height as vectors: (n, 5) -> (n, 2, 2)."""
    cosine, sine = np.cos(poses[:, ANGLE]), np.sin(poses[:, ANGLE])
    return np.array([[cosine, -sine], [sine, cosine]]).transpose(2, 0, 1) * sides(poses)[:, None]


def upright_sides(poses: Array) -> Array:
    """Width and height of the upright box around each pose's ellipse: (..., 5) -> (..., 2)."""
    if not np.count_nonzero(poses[..., ANGLE]):
        return sides(poses)
    squares = sides(poses) ** 2
    turned = np.sin(poses[..., ANGLE, None]) ** 2
    return np.sqrt(squares + turned * (squares[..., ::-1] - squares))


def corners(poses: Array) -> Array:
    """Left, top, right and bottom of each pose's upright box: (..., 5) -> (..., 4)."""
    half = upright_sides(poses) / 2
    return np.concatenate([poses[..., :2] - half, poses[..., :2] + half], axis=-1)


def intersections(poses: Array, others: Array) -> tuple[Array, Array, Array]:
    """The areas that upright boxes share, and their own: (m, 5), (n, 5) -> (m, n), (m, 1), (n,)."""
    both = np.concatenate([poses, others])
    centres, halves, count = both[:, :2], upright_sides(both) / 2, len(poses)
    low, high, areas = centres - halves, centres + halves, 4 * halves[:, 0] * halves[:, 1]
    common = np.minimum(high[:count, None], high[count:])
    common = np.maximum(common - np.maximum(low[:count, None], low[count:]), 0)
    return common[..., 0] * common[..., 1], areas[:count, None], areas[count:]


def overlaps(poses: Array, others: Array) -> Array:
    """Intersection over union of the upright boxes: (m, 5), (n, 5) -> (m, n)."""
    shared, own, theirs = intersections(poses, others)
    return shared / (own + theirs - shared)


def own_sides(pose: Array) -> Pair:
    """As `sides` for one full pose, but several times as fast."""
    _, _, log_size, log_aspect, _ = pose.tolist()
    return math.exp(log_size + log_aspect / 2), math.exp(log_size - log_aspect / 2)


def box_sides(pose: Array) -> Pair:
    """As `upright_sides` for one full pose, but several times as fast."""
    (width, height), angle = own_sides(pose), pose.item(ANGLE)
    if not angle:
        return width, height
    cosine, sine = math.cos(angle), math.sin(angle)
    return math.hypot(cosine * width, sine * height), math.hypot(sine * width, cosine * height)


def share_in_view(pose: Array, frame_shape: tuple[int, ...]) -> float:
    """How much of a full pose's upright box lies in the frame, of the most that would fit."""
    (left, top, width, height), (rows, columns) = box_of(pose), frame_shape[:2]
    across = min(left + width, columns) - max(left, 0)
    down = min(top + height, rows) - max(top, 0)
    return max(across, 0) * max(down, 0) / (min(width, columns) * min(height, rows))


def region_of(pose: Array) -> Region:
    """A full pose in the units that users know."""
    x, y, _, _, angle = pose.tolist()
    return Region(x, y, *own_sides(pose), angle)


def box_of(pose: Array) -> Box:
    """The upright box of a full pose."""
    (x, y, *_), (width, height) = pose.tolist(), box_sides(pose)
    return Box(x - width / 2, y - height / 2, width, height)
