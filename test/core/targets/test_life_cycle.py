import numpy as np
import pytest
from stage import BACKGROUND, BLUE, OTHER_RED, RED, SIDE, box_at, hold, miss, show

from kbf_tracker import Tracker
from kbf_tracker.core.filters import FILTERS

every_filter = pytest.mark.parametrize("name", FILTERS)
START, ELSEWHERE = (100, 70), (20, 130)


def settled(name=None):
    tracker = Tracker(name)
    tracker.add(show((RED, START)), box_at(START))
    hold(tracker, show((RED, START)), 3)
    return tracker


def assert_found_again(tracker):
    track = hold(tracker, show((RED, ELSEWHERE)), 15)[-1]
    assert (track.id, track.status) == (1, "tracking")
    assert miss(track, ELSEWHERE) < 6


@every_filter
def test_a_hidden_target_coasts_is_lost_and_comes_back(name):
    tracker = settled(name)
    tracks = hold(tracker, show((BLUE, START)), 30)
    assert [tracks[i].status for i in (0, 7, 10, 29)] == ["occluded"] * 2 + ["lost"] * 2
    spreads = [np.trace(tracks[i].centre_covariance) for i in (0, 10, 29)]
    assert spreads[0] < spreads[1] < spreads[2]
    assert max(track.confidence for track in tracks) <= 0.5
    assert_found_again(tracker)


@every_filter
@pytest.mark.parametrize("heading", [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_a_target_that_leaves_is_lost_and_comes_back(name, heading):
    tracker = settled(name)
    for step in range(1, 40):
        (track,) = tracker.update(show((RED, START + 8 * step * np.array(heading))))
    assert track.status == "lost"
    assert_found_again(tracker)


@every_filter
def test_a_covered_lens_leaves_the_box_as_it_was(name):
    tracker = settled(name)
    track = hold(tracker, np.zeros_like(BACKGROUND), 300)[-1]
    assert track.status == "lost"
    assert track.box[2:] == pytest.approx((SIDE, SIDE), rel=0.25)
    assert_found_again(tracker)


@pytest.mark.parametrize("grouping", ["separate", "joint"])
def test_like_coloured_targets_that_cross_keep_their_ids(grouping):
    def places(step):
        return (40 + 3 * step, 70), (170 - 3 * step, 74)

    def frame(step):
        return show(*zip((RED, OTHER_RED), places(step), strict=True))

    tracker = Tracker(parameters={"grouping": grouping})
    for corner in places(0):
        tracker.add(frame(0), box_at(corner))
    for step in range(1, 44):
        tracks = tracker.update(frame(step))
    assert [track.status for track in tracks] == ["tracking"] * 2
    assert max(map(miss, tracks, places(step))) < 4


def test_a_lost_target_does_not_take_its_tracked_twin():
    tracker = settled()
    tracker.add(show((RED, START), (RED, ELSEWHERE)), box_at(ELSEWHERE))
    for _ in range(40):
        tracks = tracker.update(show((RED, ELSEWHERE)))
    assert [track.status for track in tracks] == ["lost", "tracking"]
