"""Walkers before a cluttered wall, filmed at 10 frames a second, for the tests of detections."""

from typing import NamedTuple

import cv2
import numpy as np

from kbf_tracker import Box, Detection

RATE, SIZE = 10, (160, 320)
_WALL = cv2.blur(np.random.default_rng(0).integers(70, 170, (*SIZE, 3), dtype=np.uint8), (3, 3))
_CLOTHES = [
    ((40, 40, 210), (150, 60, 30)),
    ((50, 190, 60), (30, 30, 30)),
    ((220, 220, 220), (30, 170, 220)),
]


class Walker(NamedTuple):
    """It starts at `x`, moves `speed` pixels a frame, and is not drawn in the frames `hidden`."""

    clothes: int
    x: int
    speed: int = 0
    hidden: range = range(0)

    def box(self, number):
        return Box(self.x + self.speed * number, 50, 24, 60)

    def detected(self, number, score=0.95, label="person"):
        return Detection(self.box(number), score, label)


def picture(number, *walkers):
    image = _WALL.copy()
    for walker in walkers:
        if number not in walker.hidden:
            x, y, width, height = walker.box(number)
            weave = np.random.default_rng(walker.clothes).integers(-30, 30, (15, 6, 1))
            cloth = np.repeat(_CLOTHES[walker.clothes], height // 2, axis=0)[:, None]
            image[y : y + height, x : x + width] = cloth + weave.repeat(4, 0).repeat(4, 1)
    return image


def film(tracker, walkers, numbers, detector, late=0):
    """The tracks of each frame. `detector` gives the detections of a frame, or None."""
    tracks = []
    for number in numbers:
        *earlier, frame = (picture(n, *walkers) for n in range(max(number - late, 0), number + 1))
        detections = detector(number - late) if number >= late else None
        tracks.append(tracker.update(frame, number / RATE, detections, earlier_frames=earlier))
    return tracks


def error(track, box):
    """The largest of the four differences, in pixels."""
    return np.abs(np.subtract(track.box, box)).max()
