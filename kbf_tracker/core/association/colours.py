"""A colour signature that tells the objects of one class apart, whatever their posture."""

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import sides

_STRIPES = 4
_PIXELS = (12, 8 * _STRIPES)
# The share of the box's width and height that is read. The rest is mostly background.
_CORE = np.array([0.6, 0.9])
_BINS = 16
# Tuned on crowds: the distance, from 0 to 1, within which two signatures may show one object.
_SAME_COLOURS = 0.12


def colour_signature(frame: Array, pose: Array) -> Array:
    """A unit vector: the roots of the histograms of L, a and b in each stripe of a full pose.

    The product of two signatures is the mean Bhattacharyya coefficient of their histograms.
    """
    patch = Window.smooth(frame, pose[:2], _CORE * sides(pose) / _PIXELS, _PIXELS).pixels
    lab = cv2.cvtColor(patch, cv2.COLOR_BGR2Lab).reshape(_STRIPES, -1, 3).astype(float)
    # Real colours fill only the middle of the range of a and b.
    places = np.clip((lab - 128) * (1, 3, 3) + 128, 0, 255) * (_BINS - 1) / 255
    counts = np.maximum(1 - np.abs(places[..., None] - np.arange(_BINS)), 0).sum(axis=1)
    return np.sqrt(counts / counts.sum()).ravel()


def build_lab_tables() -> None:
    """OpenCV does this in its first conversion to Lab, which would hold up the first detection."""
    cv2.cvtColor(np.zeros((1, 1, 3), np.uint8), cv2.COLOR_BGR2Lab)


def has_colours(frame: Array, pose: Array, signature: Array) -> bool:
    """Whether a full pose may show the object with this signature."""
    return bool(1 - colour_signature(frame, pose) @ signature < _SAME_COLOURS)
