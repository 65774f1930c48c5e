import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from stage import SIDE, texture

from kbf_tracker import Tracker
from kbf_tracker.core.batches import in_batches
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Likelihood, Update
from kbf_tracker.core.filters.kbf import KbfSettings, KernelBayesianFilter

WALL = texture(0, (360, 600), (120, 130, 110))
CORNERS = [(30 + 115 * column, 50 + 170 * row) for row in range(2) for column in range(5)]
THINGS = [
    texture(seed, (SIDE + 4 * seed, SIDE), np.random.default_rng(seed).uniform(50, 200, 3))
    for seed in range(1, 11)
]


def frame(number):
    image = WALL.copy()
    for index, (thing, (x, y)) in enumerate(zip(THINGS, CORNERS, strict=True)):
        left, top = x + number * (index % 3 - 1), y + number * (index % 2)
        if not (index == 4 and 6 <= number < 9):
            image[top : top + len(thing), left : left + SIDE] = thing
    return image


def states_of(chosen, among, parameters):
    """Every frame's state and confidence of one target, with only `among` left of the ten."""
    tracker = Tracker(parameters=parameters)
    for index, (thing, corner) in enumerate(zip(THINGS, CORNERS, strict=True)):
        target_id = tracker.add(frame(0), (*corner, SIDE, len(thing)))
        if index not in among:
            tracker.remove(target_id)
    tracks = [tracker.update(frame(number))[among.index(chosen)] for number in range(1, 16)]
    return [[*track.state, *track.covariance.ravel(), track.confidence] for track in tracks]


@pytest.mark.parametrize("chosen", [0, 5, 9])
@pytest.mark.parametrize("parameters", [{}, {"state": "ellipse", "kbf.stages": 3}])
def test_a_track_is_the_same_to_the_last_bit_alone_or_among_others(chosen, parameters):
    assert states_of(chosen, [chosen], parameters) == states_of(chosen, range(10), parameters)


def test_a_batch_does_not_bypass_the_update_of_a_subclass():
    class Deaf(KernelBayesianFilter):
        def update(self, prediction, likelihood):
            return prediction

    deaf = Deaf(KbfSettings(), np.random.default_rng(0))
    prediction = deaf.start(GaussianMixture.single(np.zeros(2), np.eye(2)))
    update = Update(deaf, prediction, Likelihood(lambda poses: poses[:, 0], 2))
    assert Deaf.update_all([update, update]) == [prediction, prediction]


@given(st.lists(st.integers(0, 20)))
def test_batches_hold_one_kind_and_results_keep_their_order(numbers):
    def squares(batch):
        assert len({number % 3 for number in batch}) == 1
        return [number**2 for number in batch]

    assert in_batches(squares, numbers, lambda n: n % 3) == [n**2 for n in numbers]
