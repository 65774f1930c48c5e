"""The peaks of a correlation filter's response."""

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import Pair

# These are tuned. A peak counts if it reaches this share of the highest.
_LOWEST_PEAK = 0.5
_MOST_PEAKS = 6
_NEIGHBOURHOOD = np.ones((7, 7), np.uint8)


def local_maxima(response: Array) -> tuple[list[Pair], list[float]]:
    """The highest peaks' columns and rows, refined by parabolas, and their heights."""
    top = cv2.minMaxLoc(response)[1]
    floor = np.maximum(cv2.dilate(response, _NEIGHBOURHOOD), min(top, _LOWEST_PEAK * top))
    values, width = response.ravel(), response.shape[1]
    (places,) = (values >= floor.ravel()).nonzero()
    if len(places) > 1:
        places = places[(-values[places]).argsort()[:_MOST_PEAKS]]

    def vertex(place: int, stride: int) -> float:
        before, after = values.item(place - stride), values.item((place + stride) % len(values))
        return 0.5 * (before - after) / min(before + after - 2 * values.item(place), -1e-9)

    peaks = places.tolist()
    shifts = [(own % width + vertex(own, 1), own // width + vertex(own, width)) for own in peaks]
    return shifts, [values.item(own) for own in peaks]
