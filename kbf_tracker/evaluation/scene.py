"""A generated scene with known boxes: a target, a look-alike that passes it, and an occluder."""

import math
from collections.abc import Callable, Iterator

import cv2
import numpy as np

from kbf_tracker import Box
from kbf_tracker.core.arrays import Array
from kbf_tracker.io.sources.base import DEFAULT_FRAME_ID, Frame, Source
from kbf_tracker.pipeline.stamps import NANOSECONDS

_WIDTH, _HEIGHT = 640, 480
_HORIZON = 330
_TRUNK = slice(385, 475)
_BALLOON_SIDES = np.array([52.0, 68.0])
_RED, _CREAM, _BLUE = (45, 55, 215), (190, 235, 250), (140, 70, 30)
_NOISE = 3.0


class Scene(Source):
    """Eight seconds at 640 x 480 of a balloon that drifts to the right and comes closer.

    A second balloon in the same colours passes just below it, and then a tree hides it.
    `boxes` holds its true box in every frame, also while it is hidden.
    """

    name = "the generated scene"
    length = 240

    def __init__(self, seed: int = 0) -> None:
        rng = np.random.default_rng(seed)
        self._landscape, self._tree = _landscape(rng), _tree(rng)
        self._target, self._look_alike = _balloon(gores=7, band=0.45), _balloon(gores=5, band=0.2)
        self._noise = rng.normal(0, _NOISE, (_HEIGHT + self.length, _WIDTH, 3)).astype(np.int16)
        self.boxes = [_target_box(number / self.length) for number in range(self.length)]

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        return (self.frame for _ in range(self.length))

    def frame(self, number: int) -> Frame:
        """Any one frame."""
        image = self._landscape.copy()
        _paste(image, self._look_alike, _look_alike_box(number / self.length))
        _paste(image, self._target, self.boxes[number])
        image[:, _TRUNK] = self._tree
        image = cv2.add(image, self._noise[number : number + _HEIGHT], dtype=cv2.CV_8U)
        return Frame(image, round(number * NANOSECONDS / self.rate), DEFAULT_FRAME_ID, number)


def _target_box(progress: float) -> Box:
    y = 200 + 45 * math.sin(2.4 * math.pi * progress)
    return _balloon_box(60 + 530 * progress, y, 1 + 0.25 * progress)


def _look_alike_box(progress: float) -> Box:
    return _balloon_box(370 - 480 * progress, 260 + 90 * progress, 1.05)


def _balloon_box(x: float, y: float, scale: float) -> Box:
    width, height = (scale * _BALLOON_SIDES).tolist()
    return Box(x - width / 2, y - height / 2, width, height)


def _grain(rng: np.random.Generator, columns: int, rows: int, shape: tuple[int, int]) -> Array:
    """Smooth noise (*shape, 1) with about so many bumps across and down."""
    coarse = rng.standard_normal((rows, columns))
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)[..., None]


def _landscape(rng: np.random.Generator) -> Array:
    """Sky with clouds, and three ranges of hills."""
    shape = _HEIGHT, _WIDTH
    rows = np.arange(_HEIGHT)[:, None, None]
    image = np.array([215, 150, 85]) + rows / _HORIZON * np.array([25, 70, 120])
    clouds = sum(_grain(rng, 3 * n, 4 * n, shape) / n for n in (2, 4, 8, 16, 32))
    image = image + np.clip(clouds - 0.1, 0, 0.85) * (250 - image)
    for rank, colour in enumerate([(165, 140, 115), (95, 130, 85), (60, 135, 90)]):
        ridge = sum(_grain(rng, 3 * n, 1, (1, _WIDTH)) / n for n in (2, 5, 17))
        ground = colour + 2 * (rank + 1) * (
            _grain(rng, 40, 60, shape) + _grain(rng, 200, 200, shape)
        )
        cover = np.clip(rows - (_HORIZON + 60 * (rank - 1) + 35 * ridge), 0, 1)
        image = image + cover * (ground - image)
    return np.clip(image, 0, 255).astype(np.uint8)


def _tree(rng: np.random.Generator) -> Array:
    """A trunk in the foreground, lit from the left."""
    shape = _HEIGHT, _TRUNK.stop - _TRUNK.start
    bark = 1 + 0.13 * _grain(rng, 30, 14, shape) + 0.07 * _grain(rng, 50, 110, shape)
    light = 0.45 + 0.6 * np.sin(np.linspace(0.6, np.pi, shape[1]))[:, None]
    return np.clip(bark * light * (62, 88, 118), 0, 255).astype(np.uint8)


def _balloon(gores: int, band: float) -> Array:
    """A float BGRA picture, its colours multiplied by its opacity."""
    down, across = np.meshgrid(np.linspace(0, 1, 272), np.linspace(-1, 1, 208), indexing="ij")
    dome = np.sqrt(np.clip(1 - (down / 0.38 - 1) ** 2, 1e-6, 1))
    radius = np.where(down < 0.38, dome, 0.2 + 0.8 * np.cos(3.55 * (down - 0.38)).clip(0))
    longitude = np.arcsin(np.clip(across / radius, -1, 1))
    stripes = np.floor((longitude / np.pi + 0.5) * gores) % 2
    colours = np.where((stripes == 0)[..., None], _RED, _CREAM).astype(np.float32)
    colours[np.abs(down - band - 0.04 * np.cos(longitude)) < 0.05] = _BLUE
    colours *= (0.65 + 0.35 * np.cos(longitude + 0.5))[..., None]
    colours[down > 0.82] = (35, 65, 105)
    envelope = (np.abs(across) < radius) & (down <= 0.82)
    ropes_and_basket = (np.abs(across) < 0.19) & ((down > 0.89) | (np.abs(across) > 0.14))
    opacity = (envelope | (ropes_and_basket & (down > 0.82)))[..., None].astype(np.float32)
    picture = np.dstack([colours * opacity, opacity])
    return cv2.resize(picture, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)


def _paste(image: Array, picture: Array, box: Box) -> None:
    """Lay a picture into a box of the image, to a fraction of a pixel."""
    left, top = max(0, int(box.x) - 1), max(0, int(box.y) - 1)
    patch = image[top : top + int(box.height) + 4, left : left + int(box.width) + 4]
    scale = box.width / picture.shape[1]
    shift = np.array([box.x - left, box.y - top]) + (scale - 1) / 2
    placed = cv2.warpAffine(
        picture, np.column_stack([scale * np.eye(2), shift]), patch.shape[1::-1]
    )
    patch[:] = placed[..., :3] + (1 - placed[..., 3:]) * patch
