import numpy as np
import pytest
from stage import BACKGROUND, box_at, texture

from kbf_tracker import Box
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.motion.camera_shake import CameraShake

POSE = pose_of(Box(*box_at((100, 70))))


def adrift_in(*frames):
    shake = CameraShake(frames[0], POSE)
    states = []
    for frame in frames[1:]:
        shake.measure(frame, POSE, 1 / 30)
        states.append(shake.is_adrift)
    return states


def test_a_long_pan_and_a_blank_wall_leave_the_camera_in_hand():
    assert not any(adrift_in(*(np.roll(BACKGROUND, 9 * step, axis=1) for step in range(20))))
    noise = np.random.default_rng(0).integers(119, 122, (5, *BACKGROUND.shape), dtype=np.uint8)
    assert not any(adrift_in(*noise))


@pytest.mark.parametrize("other", [texture(7, (180, 240), (120, 130, 110)), 0 * BACKGROUND])
def test_the_camera_is_adrift_until_the_background_returns(other):
    assert adrift_in(BACKGROUND, other, other, BACKGROUND) == [True, True, False]
