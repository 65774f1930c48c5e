"""The `compressedDepth` transport of image_transport, as PNG or as RVL."""

import struct
from typing import Any

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.limits import MAX_IMAGE_SIDE

# An unused format number, then the two coefficients of inverse depth.
_HEADER = struct.Struct("<4xff")
_RVL_SIZE = struct.Struct("<II")
_MILLIMETRE = 0.001


def is_compressed_depth(message: Any) -> bool:
    return "compressedDepth" in getattr(message, "format", "")


def decode_compressed_depth(message: Any) -> tuple[Array, float]:
    """The depth (rows, columns) in a CompressedImage and its metres per unit, or a ValueError.

    Where it is unknown, depth is 0 in a uint16 image and NaN in a float32 one.
    """
    data, name = np.frombuffer(message.data, np.uint8), f"the {message.format!r} image"
    if not is_compressed_depth(message):
        # The plain `compressed` transport also carries 16-bit depth without loss, as a PNG.
        return _decode_png(data, name), _MILLIMETRE
    payload = data[_HEADER.size :]
    is_rvl = message.format.rstrip().endswith("rvl")
    values = _decode_rvl(payload, name) if is_rvl else _decode_png(payload, name)
    if not message.format.startswith("32F"):
        return values, _MILLIMETRE
    scale, offset = _HEADER.unpack(data[: _HEADER.size].tobytes())
    inverse = np.where(values, values.astype(np.float32) - offset, np.float32("nan"))
    with np.errstate(divide="ignore", invalid="ignore"):
        return scale / inverse, 1.0


def _decode_png(data: Array, name: str) -> Array:
    try:
        image = cv2.imdecode(data, cv2.IMREAD_UNCHANGED)
    except cv2.error:
        image = None
    if image is None or image.dtype != np.uint16 or image.ndim != 2:
        raise ValueError(f"{name} is corrupt, or no 16-bit depth: use a compressedDepth topic")
    return image


def _decode_rvl(data: Array, name: str) -> Array:
    """Wilson, "Fast Lossless Depth Image Compression".

    The numbers come in groups: a count of zero pixels, a count of others, and for each of those
    its difference from the one before.
    """
    corrupt = ValueError(f"{name} ({len(data)} bytes) is corrupt")
    if len(data) < _RVL_SIZE.size + 4:
        raise corrupt
    width, height = _RVL_SIZE.unpack(data[: _RVL_SIZE.size].tobytes())
    if not 0 < min(width, height) <= max(width, height) <= MAX_IMAGE_SIDE:
        raise corrupt
    numbers = _rvl_numbers(data[_RVL_SIZE.size :])
    runs: list[int] = []
    is_difference = np.ones(len(numbers), bool)
    place, pixels = 0, 0
    while pixels < width * height and place + 2 <= len(numbers):
        zeros, others = numbers[place : place + 2].tolist()
        is_difference[place : place + 2] = False
        runs += zeros, others
        place, pixels = place + 2 + others, pixels + zeros + others
    if pixels != width * height or place > len(numbers) or min(runs) < 0:
        raise corrupt
    zigzag = numbers[:place][is_difference[:place]]
    image = np.zeros(pixels, np.uint16)
    image[np.repeat(np.arange(len(runs)) % 2 == 1, runs)] = np.cumsum((zigzag >> 1) ^ -(zigzag & 1))
    return image.reshape(height, width)


def _rvl_numbers(data: Array) -> Array:
    """Each nibble has three bits of a number, lowest first, and a top bit that says more follow."""
    # Nibbles are read from the top of little-endian 32-bit words.
    ordered = data[: len(data) // 4 * 4].reshape(-1, 4)[:, ::-1].ravel()
    nibbles = np.column_stack([ordered >> 4, ordered & 15]).ravel()
    starts = np.flatnonzero(np.r_[True, nibbles[:-1] < 8])
    places = np.arange(len(nibbles)) - np.repeat(starts, np.diff(starts, append=len(nibbles)))
    return np.add.reduceat((nibbles & 7).astype(np.int64) << 3 * places, starts)
