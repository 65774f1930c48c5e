import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker.ros.runtime.handover import Handover


def merged(arrivals):
    handover = Handover(most_lag=100)
    return [message for old, new in arrivals for message in handover.merge(old, new)]


@pytest.mark.parametrize(
    ("arrivals", "expected"),
    [
        pytest.param([([1, 2, 4], [2, 3, 4])], [1, 2, 3, 4], id="a gap is filled"),
        pytest.param([([1, 3], [1]), ([4], []), ([], [2, 3, 4])], [1, 2, 3, 4], id="new one lags"),
        pytest.param([([1, 3], []), ([], [2, 3, 4])], [1, 3, 4], id="filled too late"),
        pytest.param([([1], []), ([3], [1]), ([], [2, 3])], [1, 2, 3], id="old one is ahead"),
        pytest.param([([7], []), ([], [7]), ([], [7]), ([], [7])], [7, 7, 7], id="equal messages"),
    ],
)
def test_messages_come_once_and_in_order_although_the_old_subscription_has_gaps(arrivals, expected):
    assert merged(arrivals) == expected


@given(st.integers(0, 10), st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), max_size=12))
def test_nothing_is_lost_however_two_whole_streams_are_interleaved(start, steps):
    arrivals, old, new = [], 0, start
    for more_old, more_new in [*steps, (60, 60)]:
        # What was sent before the new subscription began has reached the old one by then.
        next_old, next_new = max(old + more_old, start * (more_new > 0)), new + more_new
        arrivals.append((list(range(old, min(next_old, 60))), list(range(new, min(next_new, 60)))))
        old, new = next_old, next_new
    assert merged(arrivals) == list(range(60))
