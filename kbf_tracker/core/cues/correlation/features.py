"""Gradient directions and colour, pooled over cells of 4 x 4 pixels.

The directions follow Felzenszwalb, Girshick, McAllester and Ramanan, "Object Detection with
Discriminatively Trained Part-Based Models", with one normalisation in place of four.
"""

from functools import cache

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array, transposed

CELL = 4
# Over half a turn, because an outline changes its sign with the background.
_DIRECTIONS = 8
_CLIP = 0.35
# Strengths count in units of so many grey levels, and level off so that four fit in a byte.
_LEVELS_A_UNIT = 2.5
_STRONGEST = 63
# Tuned: strengths below this are not amplified, and a cell pools over so many half cells each way.
_FAINT = 2.0
_POOLING_REACH = 3
# BGR to Y, Cr and Cb. Chroma spans far fewer levels than luma does, so it is amplified.
_LUMA_CHROMA = np.array(
    [[0.114, 0.587, 0.299], [-0.081, -0.419, 0.5], [0.5, -0.331, -0.169]], np.float32
) * (np.array([[1], [5], [5]], np.float32) / 255)
# Tuned.
_COLOUR_LIMIT = 0.32
_LEVELS = 511
# Packs both central differences of a pixel, each from -255 to 255, into one number.
_PACKED_GRADIENT = np.array([[0, -_LEVELS, 0], [-1, 0, 1], [0, _LEVELS, 0]], np.float32)
_NO_GRADIENT = _LEVELS**2 // 2


def cell_features(images: Array, neutrals: Array) -> Array:
    """BGR (n, rows, columns, 3) -> float32 (n, channels, rows / 4, columns / 4).

    neutrals (n, 3): for each image, the BGR colour that counts as none.
    """
    gradients = gradient_cells(images)
    count, _, rows, columns = gradients.shape
    means = _halved(_halved(images.reshape(-1, CELL * columns, 3))).reshape(count, -1, 3)
    weights = _LUMA_CHROMA / _COLOUR_LIMIT
    colours = weights @ transposed(means.astype(np.float32))
    colours -= weights @ neutrals.astype(np.float32)[:, :, None]
    # Without a limit, one bright patch of background outweighs all the target's gradients.
    colours = _COLOUR_LIMIT * np.tanh(colours)
    return np.concatenate([gradients, colours.reshape(count, 3, rows, columns)], axis=1)


def gradient_cells(images: Array) -> Array:
    """The gradient channels of `cell_features` alone."""
    gradients = _gradient_histograms(images)
    rows, columns = gradients.shape[2:]
    energy = _blurring(rows) @ np.square(gradients).sum(axis=1) @ _blurring(columns).T
    gradients *= 0.5 / np.sqrt(energy + _FAINT**2)[:, None]
    return np.minimum(gradients, _CLIP, out=gradients)


def mean_colour(image: Array) -> Array:
    """BGR (rows, columns, 3) -> (3,)."""
    return np.array(cv2.mean(image)[:3])


@cache
def strength_table() -> Array:
    """For each packed gradient, its strength in each direction, as the 8 bytes of one integer.

    Adding two such integers adds all their directions at once.
    """
    down, across = np.indices((_LEVELS, _LEVELS), np.float32).reshape(2, -1) - _LEVELS // 2
    turns, upper_shares = np.divmod(np.arctan2(down, across) * _DIRECTIONS / np.pi, 1)
    strengths = np.round(_STRONGEST * np.tanh(np.hypot(down, across) / _LEVELS_A_UNIT / _STRONGEST))
    upper = np.round(upper_shares * strengths)
    table, each = np.zeros((_LEVELS**2, _DIRECTIONS), np.uint8), np.arange(_LEVELS**2)
    table[each, turns.astype(int) % _DIRECTIONS] = strengths - upper
    table[each, (turns.astype(int) + 1) % _DIRECTIONS] = upper
    return table.view(np.uint64).ravel()


def _gradient_histograms(images: Array) -> Array:
    """Gradient strength by image, direction and cell."""
    count, rows, columns, _ = images.shape
    grey = cv2.cvtColor(images.reshape(-1, columns, 3), cv2.COLOR_BGR2GRAY)
    packed = cv2.filter2D(grey, cv2.CV_32F, _PACKED_GRADIENT, delta=_NO_GRADIENT)
    # An image's first and last rows would see into its neighbours.
    packed[::rows] = packed[rows - 1 :: rows] = _NO_GRADIENT
    strengths = strength_table().take(packed.astype(np.intp))
    pairs = (strengths[::2] + strengths[1::2]).ravel()
    half_cells = (pairs[::2] + pairs[1::2]).view(np.uint8).astype(np.float32)
    lines = _pooling(rows // CELL) @ half_cells.reshape(count, rows // 2, -1)
    cells = transposed(lines.reshape(count, -1, columns // 2, _DIRECTIONS)).swapaxes(1, 2)
    pooled = cells.reshape(count, -1, columns // 2) @ _pooling(columns // CELL).T
    return pooled.reshape(count, _DIRECTIONS, rows // CELL, columns // CELL)


def _halved(image: Array) -> Array:
    return cv2.resize(image, (image.shape[1] // 2, image.shape[0] // 2))


@cache
def _pooling(cells: int) -> Array:
    """(cells, 2 cells): a cell takes its own halves, and less of its neighbours'."""
    distances = np.abs(np.arange(2 * cells) - 2 * np.arange(cells)[:, None] - 0.5)
    return _row_means(np.maximum(_POOLING_REACH - distances, 0))


@cache
def _blurring(cells: int) -> Array:
    """(cells, cells): the mean of a cell and its two neighbours."""
    return _row_means(np.abs(np.arange(cells) - np.arange(cells)[:, None]) <= 1)


def _row_means(weights: Array) -> Array:
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
