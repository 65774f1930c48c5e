"""Small generated frames with textured targets at known places."""

import cv2
import numpy as np

SIDE = 32


def texture(seed, shape, tint):
    coarse = np.random.default_rng(seed).uniform(-50, 50, (shape[0] // 6, shape[1] // 6, 1))
    smooth = cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)[..., None]
    return np.clip(smooth + tint, 0, 255).astype(np.uint8)


BACKGROUND = texture(0, (180, 240), (120, 130, 110))
RED = texture(1, (SIDE, SIDE), (50, 60, 200))
OTHER_RED = texture(2, (SIDE, SIDE), (50, 60, 200))
BLUE = texture(3, (SIDE, SIDE), (200, 90, 50))


def show(*placed, scale=1.0, angle=0.0):
    """A frame with each (picture, (x, y)) drawn in turn, scaled and turned about its centre."""
    frame = BACKGROUND.copy()
    for picture, corner in placed:
        middle = ((SIDE - 1) / 2,) * 2
        matrix = cv2.getRotationMatrix2D(middle, -np.degrees(angle), scale)
        matrix[:, 2] += corner
        cv2.warpAffine(picture, matrix, (240, 180), frame, borderMode=cv2.BORDER_TRANSPARENT)
    return frame


def box_at(corner):
    return (*corner, SIDE, SIDE)


def miss(track, corner):
    """The distance in pixels between a track's centre and that of the target at `corner`."""
    return float(np.hypot(*(track.state[:2] - corner - SIDE / 2)))


def hold(tracker, frame, frames):
    return [tracker.update(frame)[0] for _ in range(frames)]
