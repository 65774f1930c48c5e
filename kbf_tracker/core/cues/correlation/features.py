"""Gradient directions and colour, pooled over cells of 4 x 4 pixels.

The directions follow Felzenszwalb, Girshick, McAllester and Ramanan, "Object Detection with
Discriminatively Trained Part-Based Models", with one normalisation in place of four.
"""

from functools import cache

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array

CELL = 4
# Over half a turn, because an outline changes its sign with the background.
_DIRECTIONS = 8
_CLIP = 0.35
# Gradients weaker than this, in grey levels, are not amplified.
_FAINT = 5.0
# BGR to Y, Cr and Cb. Chroma spans far fewer levels than luma does, so it is amplified.
_LUMA_CHROMA = np.array(
    [[0.114, 0.587, 0.299], [-0.081, -0.419, 0.5], [0.5, -0.331, -0.169]], np.float32
) * (np.array([[1], [5], [5]], np.float32) / 255)
# Tuned.
_COLOUR_LIMIT = 0.28
_LEVELS = 511
# Packs both central differences of a pixel, each from -255 to 255, into one number.
_PACKED_GRADIENT = np.array([[0, -_LEVELS, 0], [-1, 0, 1], [0, _LEVELS, 0]], np.float32)


def cell_features(pixels: Array, interpolate: bool = False) -> Array:
    """BGR (rows, columns, 3) -> float32 (channels, rows / 4, columns / 4).

    interpolate: share a gradient between two directions, so that features change smoothly.
    """
    gradients = gradient_cells(pixels, interpolate)
    # Halving twice is the same as averaging over areas, and takes a third of the time.
    means = _halved(_halved(pixels)).reshape(-1, 3)
    colours = _LUMA_CHROMA @ means.T.astype(np.float32)
    colours -= np.add.reduce(colours, axis=1, keepdims=True) / len(means)
    # Without a limit, one bright patch of background outweighs all the target's gradients.
    colours = _COLOUR_LIMIT * np.tanh(colours / _COLOUR_LIMIT)
    return np.concatenate([gradients, colours.reshape(3, *gradients.shape[1:])])


def gradient_cells(pixels: Array, interpolate: bool = True) -> Array:
    """The gradient channels of `cell_features` alone."""
    gradients = _gradient_histograms(cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY), interpolate)
    energy = cv2.blur(np.add.reduce(gradients * gradients), (3, 3))
    gradients *= 0.5 / np.sqrt(energy + _FAINT**2)
    return np.minimum(gradients, _CLIP, out=gradients)


def build_tables() -> None:
    """Do now what the first features would otherwise wait for."""
    for interpolate in (False, True):
        _polar_table(interpolate)


def _halved(image: Array) -> Array:
    return cv2.resize(image, (image.shape[1] // 2, image.shape[0] // 2))


def _gradient_histograms(grey: Array, interpolate: bool) -> Array:
    """Gradient strength by direction and cell."""
    rows, columns = grey.shape
    packed = cv2.filter2D(grey, cv2.CV_32F, _PACKED_GRADIENT, delta=_LEVELS**2 // 2)
    polar = _polar_table(interpolate).take(packed.ravel().astype(np.intp), 0, mode="clip").T
    # Counting pools 2 x 2 pixels; a pyramid step pools the rest, and shares between neighbours.
    plane = grey.size // 4
    slots = (polar[0] * plane + _half_cells(rows, columns)).astype(np.intp)
    counts = np.bincount(slots, polar[1], _DIRECTIONS * plane)
    if interpolate:
        nexts = np.bincount(slots, polar[2], _DIRECTIONS * plane)
        counts[plane:] += nexts[:-plane]
        counts[:plane] += nexts[-plane:]
    pooled = cv2.pyrDown(counts.astype(np.float32).reshape(-1, columns // 2))
    return pooled.reshape(_DIRECTIONS, rows // CELL, columns // CELL)


@cache
def _polar_table(interpolate: bool) -> Array:
    """Of every packed gradient: a direction, its strength, and if interpolated the next one's.

    cv2.cartToPolar would do, but in OpenCV 4.5 its last bits differ from call to call.
    """
    down, across = np.indices((_LEVELS, _LEVELS)).reshape(2, -1) - _LEVELS // 2
    turns = np.arctan2(down, across) * _DIRECTIONS / np.pi
    directions = np.floor(turns) if interpolate else np.round(turns)
    # NumPy copies rows of two or four numbers much faster than rows of three.
    shares = [1 - (turns - directions), turns - directions, 0] if interpolate else [1]
    strengths = [share * np.hypot(down, across) for share in shares]
    return np.column_stack([directions % _DIRECTIONS, *strengths]).astype(np.float32)


@cache
def _half_cells(rows: int, columns: int) -> Array:
    row, column = np.indices((rows, columns)) // 2
    return (row * (columns // 2) + column).ravel().astype(np.float32)
