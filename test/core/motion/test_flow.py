import cv2
import numpy as np
import pytest

from kbf_tracker import Box
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.motion.flow import LEAST_SUPPORT, Flow, hidden_points

GROUND, CLOTH = (
    cv2.normalize(cv2.GaussianBlur(noise, (0, 0), 2.5), None, 0, 255, cv2.NORM_MINMAX).astype("u1")
    for noise in np.random.default_rng(0).random((2, 300, 400))
)


def view(pan, x, y):
    frame = np.roll(GROUND, pan, axis=1)
    frame[y : y + 100, x : x + 40] = CLOTH[:100, :40]
    return frame


def test_a_box_and_the_background_each_get_their_own_shift():
    flow = Flow(view(0, 100, 80), pose_of(Box(100, 80, 40, 100))[None], with_background=True)
    shifts, camera, support = flow.moves(view(-6, 104, 82), np.zeros((1, 2)))
    assert shifts[0] == pytest.approx((4, 2, 0), abs=0.4) and support[0] > 0.8
    assert camera[0] == pytest.approx((-6, 0, 0), abs=0.4)


@pytest.mark.parametrize("later", [np.zeros_like(GROUND), GROUND[:100]], ids=["dark", "resized"])
def test_a_frame_without_the_box_gives_no_support(later):
    flow = Flow(view(0, 100, 80), pose_of(Box(100, 80, 40, 100))[None])
    assert flow.moves(later, np.zeros((1, 2))).support[0] < LEAST_SUPPORT


def test_the_box_that_reaches_lower_hides_the_other():
    poses = np.array([pose_of(Box(100, 80, 40, 100)), pose_of(Box(90, 70, 60, 140))])
    assert hidden_points(poses, poses).mean(axis=1).tolist() == [1, 0]
