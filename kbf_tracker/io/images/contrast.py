"""16-bit images as 8-bit ones, by a mapping that stays steady from frame to frame."""

import numpy as np

from kbf_tracker.core.arrays import Array

_SAMPLES = 20_000
_SENSOR_BITS = (8, 10, 12, 14, 16)
# The constants below were chosen by reasoning, not tuned on a thermal benchmark.
# In counts. A narrower window would mostly amplify the sensor's noise.
_NARROWEST = 64
# A flame or a dead pixel further than this many interquartile ranges away is left to saturate.
_REACH = 10
# A window that still holds the image is kept until it is this many times too wide.
_SLACK = 4
# The share of its width by which an end of the window may move in one frame.
_GLIDE = 0.01


class Contrast:
    """Maps a window of values linearly to 0..255. One instance serves one camera's frames.

    The window stands still while it fits the images, and otherwise glides to one that does. It
    jumps only when most of an image lies outside it.
    """

    def __init__(self) -> None:
        self._window = np.zeros(2)

    def __call__(self, image: Array) -> Array:
        """The uint8 image for a uint8 or uint16 one, grey or colour."""
        if image.dtype == np.uint8:
            return image
        stride = max(1, round((image.shape[0] * image.shape[1] / _SAMPLES) ** 0.5))
        self._follow(image[::stride, ::stride])
        low, high = self._window.astype(np.float32)
        scaled = image.astype(np.float32)
        scaled -= low
        scaled *= 256 / (high - low)
        return scaled.clip(0, 255, out=scaled).astype(np.uint8)

    def _follow(self, sample: Array) -> None:
        (darkest, brightest), wanted = _band_and_window(sample)
        low, high = self._window
        holds_band = low <= darkest and brightest < high
        if np.mean((sample >= low) & (sample < high)) < 0.5:
            self._window = wanted
        elif not holds_band or high - low > _SLACK * np.ptp(wanted):
            step = _GLIDE * (high - low)
            self._window = self._window + np.clip(wanted - self._window, -step, step)


def _band_and_window(sample: Array) -> tuple[tuple[float, float], Array]:
    """The lowest and highest values that matter, and the window (2,) that suits them."""
    lower, upper, brightest = np.percentile(sample, (25, 75, 99.9))
    reach = _REACH * max(upper - lower, _NARROWEST / 4)
    band = sample[(sample >= lower - reach) & (sample <= upper + reach)]
    low, high = float(band.min()), float(band.max())
    if sample.ndim == 2 and low > 2 * (high - low):
        # A narrow band far above zero, as thermal cameras give. The margins leave room for drift.
        half = max(1.5 * (high - low), _NARROWEST) / 2
        return (low, high), (low + high) / 2 + np.array([-half, half])
    top = next(2**bits for bits in _SENSOR_BITS if brightest < 2**bits)
    return (0, brightest), np.array([0.0, top])
