import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from stage import BACKGROUND, BLUE, OTHER_RED, RED, SIDE, box_at, hold, miss, show, texture

from kbf_tracker import Box, Tracker
from kbf_tracker.core.geometry import pose_of, share_in_view
from kbf_tracker.core.targets.gallery.description import describe
from kbf_tracker.core.targets.gallery.gallery import NOBODY, Gallery

START, ELSEWHERE = (60, 70), (170, 120)


def pose_at(corner):
    return pose_of(Box(*box_at(corner)))


def started(*others, **parameters):
    tracker = Tracker(parameters=parameters)
    tracker.add(show((RED, START), *others), box_at(START))
    return tracker


def test_a_target_that_slowly_fades_into_another_is_given_up_and_found_again():
    tracker = started()
    hold(tracker, show((RED, START)), 5)
    for share in np.linspace(0, 1, 12):
        tracker.update(show((cv2.addWeighted(RED, 1 - share, BLUE, share, 0), START)))
    track = hold(tracker, show((BLUE, START)), 30)[-1]
    assert (track.status, track.confidence < 0.5) == ("lost", True)
    track = hold(tracker, show((BLUE, START), (RED, ELSEWHERE)), 15)[-1]
    assert (track.status, miss(track, ELSEWHERE) < 3) == ("tracking", True)


def test_a_stranger_who_was_in_view_does_not_replace_a_target_that_left():
    stranger = (OTHER_RED, (120, 20))
    tracker = started(stranger)
    for step in range(1, 26):
        tracker.update(show((RED, (60 - 4 * step, 70)), stranger))
    assert {track.status for track in hold(tracker, show(stranger), 40)[10:]} == {"lost"}


@pytest.mark.parametrize("scale", [0.7, 1.5])
def test_a_target_is_found_at_another_size(scale):
    tracker = started()
    hold(tracker, show(), 15)
    track = hold(tracker, show((RED, ELSEWHERE), scale=scale), 30)[-1]
    assert (track.status, miss(track, ELSEWHERE) < 4) == ("tracking", True)
    assert track.box.width == pytest.approx(scale * SIDE, rel=0.2)


def test_the_box_keeps_up_with_a_target_that_approaches():
    tracker = started()
    for step in range(1, 26):
        (track,) = tracker.update(show((RED, START), scale=1.025**step))
    assert track.box.width == pytest.approx(1.025**25 * SIDE, rel=0.1)


def test_a_hidden_target_moves_with_a_camera_that_jolts():
    wide = cv2.add(texture(5, (180, 300), (60, 70, 50)), texture(6, (180, 300), (60, 60, 60)))

    def seen_from(left, is_hidden=False):
        scene = wide.copy()
        if not is_hidden:
            scene[70 : 70 + SIDE, 130 : 130 + SIDE] = RED
        return np.ascontiguousarray(scene[:, left : left + 240])

    tracker = Tracker()
    tracker.add(seen_from(30), box_at((100, 70)))
    for left in (30, 36, 24, 34, 26, 30, 30, 30, 30, 30, 30):
        tracker.update(seen_from(left))
    (track,) = tracker.update(seen_from(45, is_hidden=True))
    assert (track.status, miss(track, (85, 70)) < 4) == ("occluded", True)


def test_the_gallery_scores_its_views_one_and_the_background_zero():
    frame, pose = show((RED, START)), pose_at(START)
    gallery = Gallery(frame, pose, appearance=None)
    likeness = gallery.likeness(describe(frame, np.array([pose, pose_at(ELSEWHERE)])))
    assert likeness.score == pytest.approx([1, 0], abs=0.25)


def test_only_views_that_no_doubt_followed_are_trusted_and_the_marked_one_stays():
    frame, pose = show((RED, START)), pose_at(START)
    gallery = Gallery(frame, pose, "marked")
    gallery.propose(frame, pose, "doubted", NOBODY)
    gallery.doubt()
    for number in range(20):
        gallery.propose(frame, pose, number, NOBODY)
    trusted = [view.appearance for view in gallery.views]
    assert (trusted[0], trusted[-1], len(trusted)) == ("marked", 18, 10)
    assert "doubted" not in trusted


def test_the_threshold_for_finding_is_honoured():
    tracker = started(**{"life_cycle.found_above": 1.0})
    hold(tracker, show(), 3)
    assert "tracking" not in {track.status for track in hold(tracker, show((RED, START)), 10)}


@given(st.integers(-40, 250), st.integers(-40, 190))
def test_the_share_in_view_is_that_of_the_pixels(x, y):
    rows, columns = np.mgrid[y : y + SIDE, x : x + SIDE]
    inside = (rows >= 0) & (rows < 180) & (columns >= 0) & (columns < 240)
    assert share_in_view(pose_at((x, y)), BACKGROUND.shape) == pytest.approx(inside.mean())
