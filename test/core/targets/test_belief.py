"""A target's weight is shared among its hypotheses, being hidden, and being out of view."""

import cv2
import numpy as np
import pytest
from stage import BLUE, RED, SIDE, box_at, hold, miss, show, texture

from kbf_tracker import Tracker

START, LEFT, RIGHT = (100, 70), (55, 70), (145, 70)


def settled(**parameters):
    tracker = Tracker(parameters=parameters)
    tracker.add(show((RED, START)), box_at(START))
    hold(tracker, show((RED, START)), 5)
    return tracker


def weight_at(track, corner):
    """Of the components that are sharp enough to mean that place."""
    mixture = track.mixture
    is_near = np.hypot(*(mixture.means[:, :2] - corner - SIDE / 2).T) < 5
    return mixture.weights[is_near & (mixture.covariances[:, 0, 0] < 25)].sum()


def test_twins_share_the_weight_and_neither_is_tracked_until_one_goes():
    tracker = settled()
    hold(tracker, show(), 15)
    track = hold(tracker, show((RED, LEFT), (RED, RIGHT)), 25)[-1]
    weights = weight_at(track, LEFT), weight_at(track, RIGHT)
    assert track.status != "tracking" and min(weights) > 0.2
    assert sum(weights) + track.hidden + track.out_of_view == pytest.approx(1, abs=0.01)
    assert track.confidence == pytest.approx(max(weights), abs=0.01)
    assert track.centre_covariance[0, 0] > 0.2 * (RIGHT[0] - LEFT[0]) ** 2
    track = hold(tracker, show((RED, RIGHT)), 10)[-1]
    assert (track.status, miss(track, RIGHT) < 3) == ("tracking", True)


def test_a_covered_target_is_hidden_and_one_that_walks_off_is_out_of_view():
    assert hold(settled(), show((BLUE, START)), 8)[-1].hidden > 0.9
    tracker = settled()
    for step in range(1, 36):
        (track,) = tracker.update(show((RED, (START[0] + 5 * step, START[1]))))
    assert track.out_of_view > 0.6 and track.status != "tracking"


def test_a_stranger_who_appears_where_the_target_vanished_is_not_taken():
    tracker = settled()
    hold(tracker, show(), 30)
    recoloured = np.ascontiguousarray(RED[..., [0, 2, 1]])
    assert {track.status for track in hold(tracker, show((recoloured, START)), 40)} == {"lost"}


def test_a_target_that_outgrows_the_image_has_not_left_it():
    tall, tracker = texture(4, (120, 42), (50, 60, 200)), Tracker()

    def scene(scale):
        frame, to_frame = (
            show(),
            np.array([[scale, 0, 120 - 21 * scale], [0, scale, 170 - 120 * scale]]),
        )
        return cv2.warpAffine(tall, to_frame, (240, 180), frame, borderMode=cv2.BORDER_TRANSPARENT)

    tracker.add(scene(1.0), (99, 50, 42, 120))
    tracks = [tracker.update(scene(1.02**step))[0] for step in range(1, 61)]
    assert {track.status for track in tracks} == {"tracking"}
    assert tracks[-1].box.height > 300


@pytest.mark.parametrize("gains", [[0.3], [0.8, 0.6, 0.45, 0.35], [0.4] * 20 + [1.0]], ids=len)
def test_a_sudden_change_of_light_loses_nobody(gains):
    tracker = settled()
    for step, gain in enumerate([*gains, *gains[-1:] * 10]):
        corner = START[0] + step, START[1]
        (track,) = tracker.update(cv2.convertScaleAbs(show((RED, corner)), alpha=gain))
        assert (track.status, miss(track, corner) < 2) == ("tracking", True)


@pytest.mark.parametrize("seed", range(4, 10))
def test_a_thing_of_the_same_outline_inherits_nothing_from_the_target(seed):
    tracker, yellow = settled(), texture(seed, (SIDE, SIDE), (50, 200, 200))
    tracks = [tracker.update(show((yellow, (100 + 2 * step, 70))))[0] for step in range(20)]
    assert "tracking" not in {track.status for track in tracks}
