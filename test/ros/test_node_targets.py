import math

import pytest
from geometry_msgs.msg import Point, PointStamped
from pictures import START, centre_error, frame, true_box
from rig import box_of
from sensor_msgs.msg import RegionOfInterest
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from kbf_msgs.srv import RemoveTarget
from kbf_tracker.io.bags.messages import PICTURE_FRAME

ELSEWHERE = (200, 30, 30, 30)


def ids(answer):
    return [track.id for track in answer.tracks]


def test_targets_are_added_restarted_removed_and_cleared(rig):
    rig.step(frame())
    assert [rig.add(box).id for box in (ELSEWHERE, ELSEWHERE, START)] == [1, 2, 3]
    assert rig.add(START, id=1).id == 1
    assert rig.call(RemoveTarget, "~/remove_target", id=2).success
    answer = rig.step(frame(1))
    assert ids(answer) == [1, 3]
    assert centre_error(box_of(answer.tracks[0]), 1) < 8
    assert rig.call(Trigger, "~/clear_targets").success
    assert ids(rig.step(frame(2))) == []


def test_a_refusal_says_why_and_changes_nothing(rig):
    assert "no image has arrived" in rig.add(START).message
    rig.step(frame())
    rig.add(START)
    refusals = {
        "no size": rig.add((10, 10, 0, 5)),
        "not finite": rig.add((math.nan, 10, 5, 5)),
        "outside the 320 x 240": rig.add((900, 10, 5, 5)),
        "no target 7": rig.add(START, id=7),
        "no target 8": rig.call(RemoveTarget, "~/remove_target", id=8),
        "history_frames": rig.add(START, stamp=1),
    }
    for reason, response in refusals.items():
        assert not response.success and reason in response.message
    assert ids(rig.step(frame(1))) == [1]


def test_a_box_drawn_on_an_older_frame_catches_up(rig):
    drawn_on = None
    for number in range(30):
        rig.step(frame(number))
        drawn_on = rig.stamp if number == 2 else drawn_on
    assert rig.add(true_box(2), stamp=drawn_on).success
    (track,) = rig.step(frame(30)).tracks
    assert centre_error(box_of(track), 30) < 8


def test_a_region_of_interest_starts_a_target(rig):
    rig.step(frame())
    x, y, width, height = START
    publisher = rig.publisher(RegionOfInterest, "~/roi")
    publisher.publish(RegionOfInterest())
    rig.wait_for_log("no new target: box (0.0, 0.0, 0.0, 0.0) has no size")
    publisher.publish(RegionOfInterest(x_offset=x, y_offset=y, width=width, height=height))
    rig.wait(lambda: rig.step(frame()).tracks)
    assert centre_error(box_of(rig.tracks[-1].tracks[0]), 0) < 5


def test_a_click_on_the_picture_starts_a_target(start):
    with start({"click_size": 40}) as rig:
        rig.step(frame())
        publisher = rig.publisher(PointStamped, "clicked_point")
        # The square's centre is at (80, 110), and without CameraInfo the focal length is the width.
        point = Point(x=2 * (80 - 160) / 320, y=2 * (110 - 120) / 320, z=2.0)
        publisher.publish(PointStamped(header=Header(frame_id="map"), point=point))
        rig.wait_for_log(f"set RViz's Fixed Frame to '{PICTURE_FRAME}'")
        publisher.publish(PointStamped(header=Header(frame_id=PICTURE_FRAME), point=point))
        rig.wait(lambda: rig.step(frame()).tracks)
        (track,) = rig.tracks[-1].tracks
        assert box_of(track) == pytest.approx(START, abs=5)


def test_new_initial_boxes_replace_the_targets_and_a_bad_one_spares_the_rest(rig):
    rig.set({"initial_boxes": list(ELSEWHERE)})
    assert ids(rig.step(frame())) == [1]
    rig.set({"initial_boxes": [900, 900, 10, 10, *START]})
    answer = rig.step(frame())
    assert (ids(answer), box_of(answer.tracks[0])) == ([2], pytest.approx(START))
    rig.wait_for_log("outside the 320 x 240 image")
    assert rig.set({"initial_boxes": []}).successful
    assert ids(rig.step(frame())) == []
