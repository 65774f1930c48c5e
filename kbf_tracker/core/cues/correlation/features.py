"""Gradient directions and colour, pooled over cells of 4 x 4 pixels.

The directions follow Felzenszwalb, Girshick, McAllester and Ramanan, "Object Detection with
Discriminatively Trained Part-Based Models", with one normalisation in place of four.
"""

from functools import cache

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array

CELL = 4
_DIRECTIONS = 12
_CLIP = 0.35
# Gradients weaker than this, in grey levels, are not amplified.
_FAINT = 4.0
_LUMA_CHROMA_GAINS = np.array([1.0, 3.0, 3.0], np.float32)[:, None, None] / 255


def cell_features(pixels: Array) -> Array:
    """BGR (rows, columns, 3) -> float32 (channels, rows / 4, columns / 4)."""
    luma_chroma = cv2.cvtColor(pixels, cv2.COLOR_BGR2YCrCb)
    directed = _gradient_histograms(cv2.extractChannel(luma_chroma, 0))
    undirected = directed[: _DIRECTIONS // 2] + directed[_DIRECTIONS // 2 :]
    energy = cv2.blur(np.einsum("crk,crk->rk", undirected, undirected), (3, 3))
    gradients = np.concatenate([directed, undirected])
    gradients *= 0.5 / np.sqrt(energy + _FAINT**2)
    np.minimum(gradients, _CLIP, out=gradients)
    colours = cv2.resize(luma_chroma, energy.shape[::-1], interpolation=cv2.INTER_AREA)
    colours = (colours.transpose(2, 0, 1).astype(np.float32) - 128) * _LUMA_CHROMA_GAINS
    return np.concatenate([gradients, colours])


def _gradient_histograms(grey: Array) -> Array:
    """Gradient strength by direction and cell, shared out between neighbours of both kinds."""
    rows, columns = grey.shape
    across = cv2.Sobel(grey, cv2.CV_32F, 1, 0, ksize=1)
    down = cv2.Sobel(grey, cv2.CV_32F, 0, 1, ksize=1)
    strength, angle = (part.ravel() for part in cv2.cartToPolar(across, down))
    direction = angle * np.float32(_DIRECTIONS / (2 * np.pi) * (1 - 1e-6))
    lower = np.floor(direction)
    upper_share = (direction - lower) * strength
    # Counting pools 2 x 2 pixels, and a pyramid step the rest. The last plane wraps to the first.
    plane = grey.size // 4
    slots = (lower * plane + _half_cells(rows, columns)).astype(np.intp)
    counts = np.zeros((_DIRECTIONS + 1) * plane, np.float32)
    counts[:-plane] = np.bincount(slots, strength - upper_share, _DIRECTIONS * plane)
    counts[plane:] += np.bincount(slots, upper_share, _DIRECTIONS * plane)
    counts[:plane] += counts[-plane:]
    pooled = cv2.pyrDown(counts[:-plane].reshape(-1, columns // 2))
    return pooled.reshape(_DIRECTIONS, rows // CELL, columns // CELL)


@cache
def _half_cells(rows: int, columns: int) -> Array:
    row, column = np.indices((rows, columns)) // 2
    return (row * (columns // 2) + column).ravel().astype(np.float32)
