"""Small frames with a textured square at a known place."""

import cv2
import numpy as np

SIDE = 40
START = (60, 90, SIDE, SIDE)

_rng = np.random.default_rng(0)
_BACKGROUND = cv2.resize(_rng.integers(70, 130, (24, 32, 3), np.uint8), (320, 240))
_TEXTURE = cv2.resize(_rng.integers(0, 110, (8, 8, 3), np.uint8), (SIDE, SIDE)) + np.uint8(
    [0, 0, 145]
)


def true_box(number):
    """The square moves two pixels a frame to the right."""
    return START[0] + 2 * number, START[1], SIDE, SIDE


def frame(number=0):
    image = _BACKGROUND.copy()
    x, y, _, _ = true_box(number)
    image[y : y + SIDE, x : x + SIDE] = _TEXTURE
    return image


def centre_error(box, number):
    x, y, width, height = box
    true_x, true_y, _, _ = true_box(number)
    return np.hypot(x + (width - SIDE) / 2 - true_x, y + (height - SIDE) / 2 - true_y)
