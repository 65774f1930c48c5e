"""A level camera among upright panels. Each column of its image is one ray over the floor."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.evaluation.walk.textures import PIXELS_A_METRE

SIZE, FOCAL = (400, 300), 280.0
# Where the camera is on the robot, in metres.
CAMERA_AHEAD, CAMERA_HEIGHT = 0.1, 0.9

_CEILING = 225, 225, 220, 255
_ACROSS = ((np.arange(SIZE[0]) + 0.5 - SIZE[0] / 2) / FOCAL).astype(np.float32)
_DOWN = ((np.arange(SIZE[1]) + 0.5 - SIZE[1] / 2) / FOCAL).astype(np.float32)[:, None]


class Place(NamedTuple):
    """On the floor, in metres. The heading counts anticlockwise from x."""

    x: float
    y: float
    heading: float = 0.0

    @property
    def point(self) -> Array:
        return np.array(self[:2])

    @property
    def axes(self) -> Array:
        """Its rows point ahead and to the right."""
        cosine, sine = math.cos(self.heading), math.sin(self.heading)
        return np.array([[cosine, sine], [sine, -cosine]])


class Panel(NamedTuple):
    """A BGRA picture that stands on the floor between two points (2,)."""

    left: Array
    right: Array
    height: float
    picture: Array


def render(camera: Place, floor: Array, panels: Iterable[Panel]) -> tuple[Array, Array]:
    """The BGR image, and the depth in metres, which is infinite at the ceiling."""
    image, horizon = np.full((*SIZE[::-1], 4), _CEILING, np.uint8), SIZE[1] // 2
    depth = np.full(SIZE[::-1], np.inf, np.float32)
    depth[horizon:] = CAMERA_HEIGHT / _DOWN[horizon:]
    rays = camera.axes[0] + _ACROSS[:, None] * camera.axes[1]
    places = (camera.point + depth[horizon:, :, None] * rays) * PIXELS_A_METRE
    image[horizon:] = _sampled(floor, places[..., 0], places[..., 1], cv2.BORDER_WRAP)
    for panel in panels:
        _draw(panel, camera, image, depth)
    return cv2.cvtColor(image, cv2.COLOR_BGRA2BGR), depth


def _draw(panel: Panel, camera: Place, image: Array, depth: Array) -> None:
    ahead, aside = camera.axes @ (panel.left - camera.point)
    run_ahead, run_aside = camera.axes @ (panel.right - panel.left)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = (_ACROSS * ahead - aside) / (run_aside - _ACROSS * run_ahead)
        distances = ahead + shares * run_ahead
    (hit,) = np.nonzero((shares >= 0) & (shares <= 1) & (distances > 0.05))
    if not len(hit):
        return
    columns = slice(hit[0], hit[-1] + 1)
    shares, distances = shares[columns], distances[columns].astype(np.float32)
    from_top = 1 - (CAMERA_HEIGHT - _DOWN * distances) / panel.height
    rows, width = panel.picture.shape[:2]
    across = np.broadcast_to(shares * width - 0.5, from_top.shape)
    pixels = _sampled(panel.picture, across, from_top * rows - 0.5, cv2.BORDER_REPLICATE)
    shown = (abs(from_top - 0.5) <= 0.5) & (pixels[..., 3] > 127) & (distances < depth[:, columns])
    np.copyto(image.view(np.uint32)[:, columns], pixels.view(np.uint32), where=shown[..., None])
    np.copyto(depth[:, columns], distances, where=shown)


def _sampled(picture: Array, across: Array, down: Array, border: int) -> Array:
    across, down = (np.ascontiguousarray(one, np.float32) for one in (across, down))
    return cv2.remap(picture, across, down, cv2.INTER_LINEAR, borderMode=border)
