import numpy as np
import pytest
from stage import texture

from kbf_tracker.core.motion.camera_shake import Backdrop

VIEW = texture(0, (60, 80), (120, 130, 110)).repeat(4, axis=0).repeat(4, axis=1)


@pytest.mark.parametrize(("across", "down"), [(0, 0), (16, -6), (-24, 12)])
def test_the_backdrop_measures_how_far_the_picture_moved(across, down):
    moved = Backdrop(np.roll(VIEW, (down, across), axis=(0, 1)))
    # A thumbnail's pixel is 8 x 6 of the frame's.
    assert moved.shift_since(Backdrop(VIEW).thumbnail) == pytest.approx(across + down * 1j, abs=3)


def test_a_blank_picture_tells_nothing():
    assert Backdrop(0 * VIEW).shift_since(Backdrop(VIEW).thumbnail) is None
