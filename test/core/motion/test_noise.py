import numpy as np
import pytest

from kbf_tracker import Box
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.motion.noise import NoiseSettings, ProcessNoise

POSE = pose_of(Box(0, 0, 20, 20))


def after_straying(pixels):
    noise = ProcessNoise(NoiseSettings(position=2.0, calmest=0.25))
    for _ in range(200):
        noise.saw(POSE, POSE[:2] + np.array([pixels, -pixels]), seconds=0.04)
    return noise


@pytest.mark.parametrize(("pixels", "drift"), [(0, 10), (2, 3 * 2 / 0.04**0.5), (50, 40)])
def test_the_drift_is_thrice_the_observed_one_within_its_limits(pixels, drift):
    assert after_straying(pixels).of(POSE)[:2] == pytest.approx(drift, rel=1e-3)


def test_an_unseen_target_gets_all_its_noise_back():
    noise = after_straying(0)
    for _ in range(100):
        noise.missed(seconds=0.04)
    assert noise.of(POSE)[:2] == pytest.approx(40, rel=1e-3)
