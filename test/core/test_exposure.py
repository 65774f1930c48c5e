import cv2
import numpy as np
import pytest
from stage import BACKGROUND

from kbf_tracker.core.exposure import Exposure


def after(*frames):
    exposure = Exposure()
    for frame in (BACKGROUND, *frames):
        exposure.measure(frame, 1 / 30)
    return exposure.compensated(frames[-1])


@pytest.mark.parametrize("gain", [0.25, 0.6, 1.3])
def test_a_change_of_light_is_undone(gain):
    restored = after(cv2.convertScaleAbs(BACKGROUND, alpha=gain))
    assert restored.mean() == pytest.approx(BACKGROUND.mean(), rel=0.06)


def test_a_covered_lens_or_another_view_is_no_change_of_light():
    assert after(*[np.zeros_like(BACKGROUND)] * 100, BACKGROUND) is BACKGROUND
    assert after(darker := BACKGROUND[::-1] // 2) is darker


def test_the_gain_returns_to_one():
    assert after(*[dim := BACKGROUND // 2] * 1000) is dim
