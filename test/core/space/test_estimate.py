import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker.core.space.estimate import Estimate
from kbf_tracker.core.space.jumps import Jumps
from kbf_tracker.core.space.rigid import Rigid

STEP, DEVIATION = 1 / 30, 0.03
NOISE = DEVIATION**2 * np.eye(3)


def filtered(path, seed=0):
    measured = path + np.random.default_rng(seed).normal(0, DEVIATION, path.shape)
    estimates = [Estimate.first(measured[0], NOISE)]
    for position in measured[1:]:
        estimates.append(estimates[-1].predicted(STEP, 0.5, 1.5).updated(position, NOISE))
    return estimates


@given(st.tuples(*[st.floats(-8, 8)] * 3))
def test_any_steady_velocity_is_found_within_its_covariance(velocity):
    last = filtered(np.outer(STEP * np.arange(30), velocity))[-1]
    error = last.mean[3:] - velocity
    assert np.linalg.norm(error) < 0.2
    assert (np.linalg.eigvalsh(last.covariance) > 0).all()
    assert (abs(error) < 4 * np.sqrt(np.diag(last.covariance)[3:])).all()


def test_a_still_target_stays_put_while_unseen_and_is_followed_once_it_walks():
    walked = np.maximum(STEP * np.arange(150) - 3, 0)
    estimates = filtered(np.outer(walked, [1, 0, 0]))
    assert np.linalg.norm(estimates[89].predicted(20, 0.5, 1.5).mean[:3]) < 0.03
    assert estimates[110].mean[3:] == pytest.approx([1, 0, 0], abs=0.2)


def test_one_wild_measurement_leaves_the_velocity_alone():
    path = np.outer(STEP * np.arange(60), [0, 0, 1.0])
    path[-1, 2] -= 0.4
    assert filtered(path)[-1].mean[3:] == pytest.approx([0, 0, 1], abs=0.15)


@pytest.mark.parametrize(
    ("places", "jumps"),
    [
        ([0, 0.4, 0.8, 1.2, 1.6], []),
        ([0, 0.03, 0.06, 5.09, 5.12], [3]),
        ([0, 0, 1, 0, 0], [2, 3]),
        ([0, 0, 1, 2, 3, 4], [2]),
    ],
    ids=["a fast drone", "a reset", "a glitch", "a new speed"],
)
def test_jumps_are_told_from_motion(places, jumps):
    watch = Jumps()
    found = [watch.check(Rigid(np.eye(3), np.array([x, 0.0, 0.0])), STEP) for x in places]
    assert [number for number, jump in enumerate(found) if jump] == jumps
