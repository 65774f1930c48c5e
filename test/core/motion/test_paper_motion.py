import numpy as np
import pytest

from kbf_tracker.core.motion.autoregressive import Autoregressive, AutoregressiveSettings
from kbf_tracker.core.motion.scale_aware import ScaleAware

NOISE = np.array([2.0, 2.0, 0.1])


def path(motion, steps, seconds=0.25):
    """The poses (steps, n, 3) of 2,000 particles that start at rest."""
    rng, transition = np.random.default_rng(0), motion.transition(seconds, NOISE)
    states = [np.zeros((2000, len(transition.noise)))]
    for _ in range(steps):
        states.append(transition.sample(states[-1], rng))
    return np.array(states)[1:, :, :3]


@pytest.mark.parametrize("momentum", [1.0, 0.6])
def test_the_autoregressive_model_is_eq_29(momentum):
    x = path(Autoregressive(AutoregressiveSettings(momentum)), 6)
    residuals = x[2:] - (1 + momentum) * x[1:-1] + momentum * x[:-2]
    assert residuals[..., :2].std(axis=(0, 1)) == pytest.approx([1, 1], rel=0.03)
    assert np.diff(x[..., 2], axis=0).std() == pytest.approx(0.05, rel=0.03)


def test_the_scale_aware_model_is_eq_27():
    x = path(ScaleAware(None), 5)[..., :2]
    residuals = x[3:] - x[2:-1] - (x[2:-1] - x[:-3]) / 2
    assert residuals.std() == pytest.approx(1, rel=0.03)


def test_the_scale_aware_speed_stays_bounded_while_coasting():
    x = path(ScaleAware(None), 200)[..., :2]
    assert np.abs(x[-1] - x[-2]).max() < 4 + 4.5


def test_a_velocity_carries_over_to_another_frame_rate():
    moved = Autoregressive(AutoregressiveSettings()).transition(0.1, NOISE).move
    assert moved(np.array([[1.0, 2, 3, 30, -10]]))[0] == pytest.approx([4, 1, 3, 30, -10])
