"""When the view jumps, the place where the target was says nothing."""

import numpy as np
import pytest
from stage import BACKGROUND, RED, SIDE, box_at, hold, miss, show, texture

from kbf_tracker import Tracker

START, FAR = (60, 70), (170, 70)
OTHER_ROOM = texture(7, BACKGROUND.shape[:2], (120, 130, 110))


def settled(**parameters):
    tracker = Tracker(parameters=parameters)
    tracker.add(show((RED, START)), box_at(START))
    hold(tracker, show((RED, START)), 20)
    return tracker


def room_with(room, *corners):
    frame = room.copy()
    for x, y in corners:
        frame[y : y + SIDE, x : x + SIDE] = RED
    return frame


def log_odds(track):
    return np.log(track.confidence / (1 - track.confidence))


def test_a_distant_find_counts_for_more_after_a_cut_than_in_the_same_room():
    def first_find(room):
        tracks = hold(settled(), room_with(room, FAR), 15)
        return next(track for track in tracks if miss(track, FAR) < 4)

    assert log_odds(first_find(OTHER_ROOM)) > log_odds(first_find(BACKGROUND)) + 0.5


@pytest.mark.parametrize("effort", [2.0, 0.05])
def test_what_is_at_the_same_place_after_a_cut_proves_itself_anew(effort):
    (steady,) = hold(settled(effort=effort), room_with(BACKGROUND, START), 1)
    first, *_, last = hold(settled(effort=effort), room_with(OTHER_ROOM, START), 30)
    assert log_odds(first) < log_odds(steady) - 1.5
    assert (last.status, miss(last, START) < 3) == ("tracking", True)
