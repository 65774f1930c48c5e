from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from kbf_tracker.core.association.associator import marginals


def enumerated(odds):
    """The marginals over every assignment in which no two targets share a detection."""
    (targets, detections), sums = odds.shape, np.zeros(np.add(odds.shape, (0, 1)))
    with_miss, rows = np.column_stack([odds, np.ones(targets)]), np.arange(targets)
    for chosen in product(range(detections + 1), repeat=targets):
        taken = [one for one in chosen if one < detections]
        sums[rows, chosen] += with_miss[rows, chosen].prod() * (len(set(taken)) == len(taken))
    return (sums / sums.sum(axis=1, keepdims=True))[:, :-1]


@given(arrays(float, 5, elements=st.floats(-6, 6)))
def test_a_chain_of_rivals_gets_the_exact_marginals(log_odds):
    odds = np.zeros((3, 3))
    odds[[0, 0, 1, 1, 2], [0, 1, 1, 2, 2]] = np.exp(log_odds)
    assert marginals(odds, 1 - np.eye(3)) == pytest.approx(enumerated(odds), abs=1e-9)


@given(arrays(float, (3, 2), elements=st.floats(0, 100)))
def test_targets_that_may_be_one_object_do_not_compete(odds):
    alone = odds / (1 + odds.sum(axis=1, keepdims=True))
    assert marginals(odds, np.zeros((3, 3))) == pytest.approx(alone)
