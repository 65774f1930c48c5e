"""What happens in the hall, by the second.

The walker sets off, passes an identical twin, and turns left, where a stranger cuts in between
them and the robot. They are hidden by a trolley, and leave by a door that slides shut. A second
twin stands beside that door.
"""

import math
from itertools import pairwise

import cv2
import numpy as np

from kbf_tracker import Box
from kbf_tracker.core.arrays import Array
from kbf_tracker.evaluation.walk import textures
from kbf_tracker.evaluation.walk.rendering import (
    CAMERA_AHEAD,
    CAMERA_HEIGHT,
    FOCAL,
    SIZE,
    Panel,
    Place,
    render,
)

RATE, SECONDS = 15, 25
START = Place(0.0, 0.0, 0.0)
# By then the door has closed behind the walker.
GONE = 20.5

_SPEED, _SPEEDING_UP = 0.8, 2.0
_FIRST_X, _TURN_X, _TURN_RADIUS = 2.5, 7.5, 2.5
_DOOR_X, _DOOR_Y, _DOOR_WIDTH = _TURN_X + _TURN_RADIUS, 8.5, 1.2
_WALL_HEIGHT, _TROLLEY = 3.0, (1.0, 1.9)
_IMAGE_NOISE, _DEPTH_NOISE, _DEPTH_HOLES = 3.0, 0.002, 0.03
_DEPTH_RANGE = 8.0


def walked(seconds: float) -> float:
    """The length of the walker's path so far."""
    speeding = min(max(seconds, 0), _SPEEDING_UP)
    return _SPEED * (speeding**2 / (2 * _SPEEDING_UP) + max(seconds - _SPEEDING_UP, 0))


def walker(seconds: float) -> Array:
    """Where the walker is: (2,)."""
    beyond = walked(seconds) - (_TURN_X - _FIRST_X)
    angle = min(max(beyond / _TURN_RADIUS, 0), math.pi / 2)
    after = max(beyond - _TURN_RADIUS * math.pi / 2, 0)
    turn = _TURN_RADIUS * np.array([math.sin(angle), 1 - math.cos(angle)])
    return turn + np.array([_TURN_X + min(beyond, 0), after])


def walker_velocity(seconds: float) -> Array:
    return (walker(seconds + 0.001) - walker(seconds - 0.001)) / 0.002


def twins(seconds: float) -> list[Array]:
    """One comes towards the robot and passes close to the walker. The other stands."""
    return [np.array([max(9.5 - 0.8 * seconds, -1.5), -0.7]), np.array([_DOOR_X - 1.4, 7.9])]


def stranger(seconds: float) -> Array:
    """Crosses the corner at 1 m/s, a metre behind the walker, and then stands."""
    return np.array([8.6, 0.65]) + np.clip(seconds - 10, -4, 3) * np.array([0.28, -0.96])


def first_box() -> Box:
    """The walker's, from `START`."""
    scale = FOCAL / (_FIRST_X - CAMERA_AHEAD)
    width, height = scale * np.array(textures.PERSON_SIDES)
    bottom = SIZE[1] / 2 + scale * CAMERA_HEIGHT
    return Box(*map(float, ((SIZE[0] - width) / 2, bottom - height, width, height)))


class Hall:
    """The surfaces, and a noisy colour and depth camera."""

    def __init__(self, seed: int = 0) -> None:
        rng = self._rng = np.random.default_rng(seed)
        self._floor = textures.floor(rng)
        self._door = textures.boards(rng, _DOOR_WIDTH, _WALL_HEIGHT)
        self._trolley = textures.boards(rng, *_TROLLEY)
        sides = _DOOR_X - _DOOR_WIDTH / 2, _DOOR_X + _DOOR_WIDTH / 2
        corners = [(sides[1], _DOOR_Y), (14, _DOOR_Y), (14, -3), (-2, -3), (-2, _DOOR_Y)]
        ends = [*pairwise([*corners, (sides[0], _DOOR_Y)]), ((6, 14), (14, 14))]
        self._walls = [
            Panel(a, b, _WALL_HEIGHT, textures.wall(rng, math.dist(a, b), _WALL_HEIGHT))
            for a, b in np.array(ends)
        ]
        rows = 2 * SIZE[1]
        self._image_noise = rng.normal(0, _IMAGE_NOISE, (rows, SIZE[0], 3)).astype(np.int16)
        self._depth_noise = rng.normal(0, _DEPTH_NOISE, (rows, SIZE[0])).astype(np.float32)
        self._depth_noise[rng.random((rows, SIZE[0])) < _DEPTH_HOLES] = np.inf

    def fixtures(self, seconds: float) -> list[Panel]:
        """The walls, the door and the trolley."""
        shut = np.clip((seconds - GONE) / 0.8 + 1, 0, 1)
        door = np.array([_DOOR_X + _DOOR_WIDTH * (shut - 1.5), _DOOR_Y + 0.02])
        trolley = np.array([np.clip(_DOOR_X - 0.7 + 1.0 * (seconds - 15.5), 6.5, 12.5), 4.1])
        return [
            *self._walls,
            Panel(door, door + np.array([_DOOR_WIDTH, 0]), _WALL_HEIGHT, self._door),
            Panel(trolley, trolley + np.array([_TROLLEY[0], 0]), _TROLLEY[1], self._trolley),
        ]

    def seen_from(self, camera: Place, seconds: float) -> tuple[Array, Array]:
        """The BGR image, and the depth as uint16 millimetres, which are zero where unknown."""
        width, height = textures.PERSON_SIDES
        half = camera.axes[1] * width / 2
        strides = walked(seconds), _SPEED * seconds, 0.0
        people = [
            Panel(place - half, place + half, height, textures.person(stride))
            for place, stride in zip([walker(seconds), *twins(seconds)], strides, strict=True)
        ]
        other, looks = stranger(seconds), textures.person(min(max(seconds, 6), 13), textures.GREEN)
        people.append(Panel(other - half, other + half, height, looks))
        image, depth = render(camera, self._floor, [*self.fixtures(seconds), *people])
        top = int(self._rng.integers(SIZE[1]))
        rows = slice(top, top + SIZE[1])
        # As in a stereo camera, the error grows with the square of the distance.
        depth = np.minimum(depth, 2 * _DEPTH_RANGE)
        depth += self._depth_noise[rows] * depth**2
        millimetres = np.where(depth < _DEPTH_RANGE, 1000 * depth, 0).astype(np.uint16)
        image = cv2.GaussianBlur(image, (3, 3), 0.6)
        return cv2.add(image, self._image_noise[rows], dtype=cv2.CV_8U), millimetres
