import math

import numpy as np
import pytest

from kbf_tracker.evaluation.walk import story
from kbf_tracker.evaluation.walk.robot import COMMAND_DELAY, Robot


def test_commands_come_late_and_the_odometry_drifts():
    robots = [Robot()]
    for _ in range(10 * story.RATE):
        robots.append(robots[-1].driven(1.0, 0.0))
    assert robots[COMMAND_DELAY].speed == 0 < robots[COMMAND_DELAY + 1].speed
    place, odometry = robots[-1][:2]
    assert place == pytest.approx((9.7, 0, 0), abs=0.05)
    assert 0.5 < math.dist(place[:2], odometry[:2]) < 1.5

    ahead = odometry.axes[0]
    position, velocity = robots[-1].in_hall(odometry.point + 2 * ahead, ahead)
    np.testing.assert_allclose([position, velocity], [[place.x + 2, 0], [1, 0]], atol=1e-9)
