import struct
from itertools import groupby
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from kbf_tracker.io.images.encodings import decode_compressed
from kbf_tracker.pipeline.compressed_depth import decode_compressed_depth


def rvl(image):
    """Wilson's encoder, number by number."""
    runs = [list(run) for _, run in groupby(image.ravel().tolist(), bool)]
    runs = [[]] * bool(runs[0][0]) + runs + [[]]
    numbers, previous = [], 0
    for zeros, others in zip(runs[::2], runs[1::2], strict=False):
        numbers += len(zeros), len(others)
        for value in others:
            numbers.append(2 * abs(value - previous) - (value < previous))
            previous = value
    digits = ""
    for number in numbers:
        *lower, top = map(int, reversed(f"{number:o}"))
        digits += "".join(f"{digit + 8:x}" for digit in lower) + str(top)
    words = [int(digits[at : at + 8].ljust(8, "0"), 16) for at in range(0, len(digits), 8)]
    return struct.pack(f"<{2 + len(words)}I", *image.shape[::-1], *words)


def message(image, format, scale=0.0, offset=0.0):
    payload = rvl(image) if format.endswith("rvl") else cv2.imencode(".png", image)[1].tobytes()
    return SimpleNamespace(format=format, data=struct.pack("<iff", 0, scale, offset) + payload)


@pytest.mark.parametrize("codec", ["", " png", " rvl"])
@given(image=arrays(np.uint16, (5, 7), elements=st.just(0) | st.integers(0, 65535)))
def test_millimetres_come_back_exactly(codec, image):
    depth, unit = decode_compressed_depth(message(image, f"16UC1; compressedDepth{codec}"))
    assert np.array_equal(depth, image) and unit == 0.001


@pytest.mark.parametrize("codec", ["png", "rvl"])
def test_inverse_depth_becomes_metres(codec):
    scale, offset, metres = 10100.0, -1009.0, np.array([[0.5, 2.0, 7.0, np.nan]])
    inverse = np.nan_to_num(scale / metres + offset).astype(np.uint16)
    packed = message(inverse, f"32FC1; compressedDepth {codec}", scale, offset)
    depth, unit = decode_compressed_depth(packed)
    assert depth * unit == pytest.approx(metres, abs=0.005, nan_ok=True)
    assert decode_compressed(packed).tolist() == [[7, 31, 109, 0]]


@pytest.mark.parametrize("codec", ["png", "rvl"])
@pytest.mark.parametrize("length", [0, 14, 30])
def test_a_short_message_is_refused(codec, length):
    packed = message(
        np.arange(64, dtype=np.uint16).reshape(8, 8), f"16UC1; compressedDepth {codec}"
    )
    packed.data = packed.data[:length]
    with pytest.raises(ValueError, match="corrupt"):
        decode_compressed_depth(packed)
