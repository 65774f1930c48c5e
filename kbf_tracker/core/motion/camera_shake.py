"""The sudden part of the camera's motion, read from the background around a target."""

import math

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE

_SIDE = 48
_TAPER = cv2.createHanningWindow((_SIDE, _SIDE), cv2.CV_32F)
# Tuned. The background's side: this many target sizes, but at least this share of the frame.
_SIZES = 8.0
_LEAST_SHARE = 0.3
# Tuned: aligned patches that correlate less show different scenes, and the grey levels of noise.
_SAME_SCENE, _NOISE = 0.55, 2.0
# The background is chosen anew once the target has moved or grown by this share of it.
_STALE = 0.15
# Tuned: the share of a jolt that is taken to last, and of the past that each frame keeps.
_STEADY_RATE = 0.3
_GAIN_MEMORY = 0.97
# Until jolts of this many target sizes have been seen, half of each is believed.
_FIRST_JOLTS = 0.02


class CameraShake:
    """A steady pan is part of a target's velocity in the image, so only changes of it are news.

    They count as far as they have lately explained the target's own surprises. After a cut, a
    jerk or a covered lens, the camera `is_adrift` until the background or the target is recognised.
    """

    def __init__(self, frame: Array, pose: Array) -> None:
        self._steady, self._jolt = np.zeros(2), np.zeros(2)
        self._explained, self._total = 0.5 * _FIRST_JOLTS**2, _FIRST_JOLTS**2
        self._background, self.is_adrift = _Background(frame, pose), False

    def measure(self, frame: Array, pose: Array, seconds: float) -> tuple[Array, Array]:
        """What to add to the centre (2,) and the velocity (2,) of a target last at a full pose."""
        moved = self._background.advance(frame)
        self.is_adrift = moved is None
        if not (self.is_adrift or self._background.serves(pose)):
            self._background = _Background(frame, pose)
        self._jolt = np.zeros(2) if moved is None else moved - self._steady * seconds
        self._steady += _STEADY_RATE * self._jolt / seconds
        shift = self._gain() * self._jolt
        return shift, _STEADY_RATE * shift / seconds

    def compare(self, frame: Array, pose: Array, expected: Array) -> None:
        """Learn from a full pose whose centre was `expected` (2,), the last shift included."""
        if self.is_adrift:
            self._background, self.is_adrift = _Background(frame, pose), False
        size = math.exp(pose[LOG_SIZE])
        jolt = self._jolt / size
        surprise = (pose[:2] - expected) / size + self._gain() * jolt
        self._explained = _GAIN_MEMORY * self._explained + float(jolt @ surprise)
        self._total = _GAIN_MEMORY * self._total + float(jolt @ jolt)

    def _gain(self) -> float:
        return min(max(self._explained / (self._total + 1e-9), 0.0), 1.0)


class _Background:
    """A fixed part of the frame around a full pose, as it was last recognised."""

    def __init__(self, frame: Array, pose: Array) -> None:
        self._pose, self._frame_size, extent = pose, frame.shape[:2], np.array(frame.shape[1::-1])
        side = max(_SIZES * math.exp(pose[LOG_SIZE]), _LEAST_SHARE * extent.max())
        self._sides = np.minimum(math.ceil(side), extent)
        left, top = np.clip(pose[:2] - self._sides / 2, 0, extent - self._sides).astype(int)
        self._part = slice(top, top + self._sides[1]), slice(left, left + self._sides[0])
        self._patch = self._cut(frame)

    def serves(self, pose: Array) -> bool:
        """Whether it still lies around a full pose."""
        moved = math.dist(pose[:2], self._pose[:2]) / max(self._sides)
        grown = abs(pose[LOG_SIZE] - self._pose[LOG_SIZE])
        return max(moved, grown) < _STALE

    def advance(self, frame: Array) -> Array | None:
        """How far (2,) it has moved in a new frame, if that can be told."""
        if frame.shape[:2] != self._frame_size:
            return None
        patch = self._cut(frame)
        # Something that moves or changes in front of a still background can mislead the peak.
        for shift in (cv2.phaseCorrelate(self._patch, patch)[0], (0.0, 0.0)):
            aligned = cv2.warpAffine(self._patch, np.column_stack([np.eye(2), shift]), patch.shape)
            if _correlation(aligned, patch) >= _SAME_SCENE:
                self._patch = patch
                return self._sides / _SIDE * shift
        return None

    def _cut(self, frame: Array) -> Array:
        fine = cv2.resize(frame[self._part], (2 * _SIDE, 2 * _SIDE))
        grey = cv2.cvtColor(fine, cv2.COLOR_BGR2GRAY) if fine.ndim == 3 else fine
        patch = cv2.resize(grey, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA)
        return (patch - np.float32(cv2.mean(patch)[0])) * _TAPER


def _correlation(first: Array, second: Array) -> float:
    """Of patches with a mean of zero. Two blank ones count as alike."""
    pair = np.reshape([first, second], (2, -1))
    products = pair @ pair.T / _TAPER.size + _NOISE**2
    return products[0, 1] / math.sqrt(products[0, 0] * products[1, 1])
