"""The sudden part of the camera's motion, read from the picture as a whole."""

import math
from functools import cached_property

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE

_SIDE = 64
_TAPER = cv2.createHanningWindow((_SIDE, _SIDE), cv2.CV_32F)
# A weaker phase correlation is chance.
_LEAST_RESPONSE = 0.15
# Tuned: the share of a jolt that is taken to last, and of the past that each frame keeps.
_STEADY_RATE = 0.3
_GAIN_MEMORY = 0.97
# Until jolts of this many target sizes have been seen, half of each is believed.
_FIRST_JOLTS = 0.02


class Backdrop:
    """One frame's motion as a whole. It is measured once, however many targets ask for it."""

    def __init__(self, frame: Array) -> None:
        self._frame = frame
        self._last_answer: tuple[Array, complex | None] | None = None

    @cached_property
    def thumbnail(self) -> Array:
        """What a later frame is compared with."""
        fine = cv2.resize(self._frame, (2 * _SIDE, 2 * _SIDE))
        grey = cv2.cvtColor(fine, cv2.COLOR_BGR2GRAY) if fine.ndim == 3 else fine
        small = cv2.resize(grey, (_SIDE, _SIDE))
        return (small - np.float32(cv2.mean(small)[0])) * _TAPER

    def shift_since(self, earlier: Array) -> complex | None:
        """The move x + iy in pixels from an earlier frame's thumbnail, if that can be told."""
        if self._last_answer is None or self._last_answer[0] is not earlier:
            (across, down), response = cv2.phaseCorrelate(earlier, self.thumbnail)
            rows, columns = self._frame.shape[:2]
            shift = complex(across * columns, down * rows) / _SIDE
            self._last_answer = earlier, shift if response > _LEAST_RESPONSE else None
        return self._last_answer[1]


class CameraShake:
    """A steady pan is part of a target's velocity in the image, so only changes of it are news.

    They count as far as they have lately explained the target's own surprises. Vectors are kept
    as complex numbers, which are far quicker than arrays of two.
    """

    def __init__(self) -> None:
        self._steady = self._jolt = 0j
        self._explained, self._total = 0.5 * _FIRST_JOLTS**2, _FIRST_JOLTS**2
        self._thumbnail: Array | None = None

    def measure(self, backdrop: Backdrop, seconds: float) -> tuple[Array, Array]:
        """What to add to the target's centre (2,) and to its velocity (2,)."""
        earlier, self._thumbnail = self._thumbnail, backdrop.thumbnail
        moved = None if earlier is None else backdrop.shift_since(earlier)
        self._jolt = 0j if moved is None else moved - self._steady * seconds
        self._steady += _STEADY_RATE * self._jolt / seconds
        believed = self._gain() * self._jolt
        shift = np.array([believed.real, believed.imag])
        return shift, _STEADY_RATE / seconds * shift

    def compare(self, pose: Array, expected: Array) -> None:
        """Learn from a full pose whose centre was `expected` (2,), the last shift included."""
        size = math.exp(pose[LOG_SIZE])
        jolt = self._jolt / size
        surprise = complex(*(pose[:2] - expected).tolist()) / size + self._gain() * jolt
        self._explained = _GAIN_MEMORY * self._explained + (jolt.conjugate() * surprise).real
        self._total = _GAIN_MEMORY * self._total + abs(jolt) ** 2

    def _gain(self) -> float:
        return min(max(self._explained / (self._total + 1e-9), 0.0), 1.0)
