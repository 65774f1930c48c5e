import numpy as np
import pytest
from recordings import PERIOD, START
from room import AHEAD, BOX, SECONDS, Room

from kbf_tracker import Detection
from kbf_tracker.pipeline.detections import Report
from kbf_tracker.pipeline.pace import Pace

BESIDE, BOX_BESIDE = (0.8, 0, 2.0), (BOX[0] + 80, *BOX[1:])


def with_two_targets(**parameters):
    room = Room(initial_boxes=(*BOX, *BOX_BESIDE), **parameters)
    assert room.step(AHEAD, BESIDE).followed == 1
    return room


def test_nobody_takes_the_place_of_a_removed_target_until_one_is_marked():
    room = with_two_targets()
    room.session.tracker.remove(1)
    assert room.step(AHEAD, BESIDE).followed == 0
    assert room.session.add(BOX) == room.step(AHEAD, BESIDE).followed == 3


def test_a_followed_target_that_a_detector_started_is_neither_retired_nor_replaced():
    room, results = Room(initial_boxes=(), detection_memory=0.1, fixed_frame="odom"), []
    for place, box in [(AHEAD, BOX)] * 6 + [(BESIDE, BOX_BESIDE)] * 22 + [(AHEAD, BOX)] * 8:
        found = Detection(box, 0.95, "cup" if box == BOX else "person")
        room.pipeline.add_report(Report(START + room.number * PERIOD, [found]))
        results.append(room.step(place))
    assert {result.followed for result in results[5:]} == {1}
    assert [(t.label, t.status) for t in results[27].tracks] == [
        ("cup", "lost"),
        ("person", "tracking"),
    ]
    assert results[-1].tracks[0].status == "tracking"


def test_a_mark_takes_over_only_from_a_lost_target():
    room = Room()
    room.step(AHEAD, BESIDE)
    room.session.add(BOX_BESIDE)
    results = [room.step(BESIDE) for _ in range(15)]
    assert results[-1].tracks[0].status == "lost" and {r.followed for r in results} == {1}
    room.session.add(BOX_BESIDE, target_id=2)
    assert room.step(BESIDE).followed == 2


def test_a_lost_target_expires_and_nobody_is_followed():
    room = with_two_targets(forget_after=0.5)
    results = [room.step(BESIDE) for _ in range(15)]
    assert [len(result.tracks) for result in results] == [2] * 12 + [1] * 3
    assert results[-1].followed == 0 and results[-1].tracks[0].id == 2


def test_the_parameter_chooses_whom_to_follow():
    room = with_two_targets()
    for chosen, followed in [(2, 2), (7, 0), (0, 1)]:
        room.session.configure({"pose_target": chosen})
        assert room.step(AHEAD, BESIDE).followed == followed


@pytest.mark.parametrize(
    ("periods", "skipped", "missing"),
    [([1, 1.1, 0.95], 0, 0), ([1, 3, 2, 1, 3], 0, 0.5), ([3], 2, 0), ([1] * 9 + [900], 0, 0)],
    ids=["jitter", "half lost", "dropped by the node", "pauses"],
)
def test_the_stamps_tell_what_share_of_the_frames_never_came(periods, skipped, missing):
    pace, stamp = Pace(), 0
    for step in periods * 20:
        pace.add(stamp := stamp + round(step * 33e6), skipped)
    assert pace.missing_share == pytest.approx(missing, abs=0.08)


def with_people(room, *boxes, frames=1):
    for _ in range(frames):
        found = [Detection(box, 0.95, "person") for box in boxes]
        room.pipeline.add_report(Report(START + room.number * PERIOD, found))
        result = room.step(AHEAD, BESIDE)
    return result


FAR, NEAR, ASIDE = (85, 60, 20, 50), (110, 40, 36, 100), (195, 10, 40, 160)


def test_the_person_in_front_is_picked_on_request_and_nobody_otherwise():
    room = Room(initial_boxes=())
    with_people(room, ASIDE, frames=3)
    with pytest.raises(ValueError, match="no person is tracked in front"):
        room.session.pick_person()
    assert with_people(room, ASIDE, FAR, NEAR, frames=3).followed == 1
    assert room.session.pick_person() == with_people(room, ASIDE, FAR, NEAR).followed == 3
    room.session.configure({"pose_target": 2})
    with pytest.raises(ValueError, match="pose_target is 2"):
        room.session.pick_person()


def test_at_start_up_the_first_to_stand_in_front_for_a_while_is_picked_for_good():
    room = Room(initial_boxes=(), pick_person=True)
    assert with_people(room, ASIDE, frames=15).followed == 0
    assert with_people(room, ASIDE, FAR, frames=15).followed == 2
    assert with_people(room, ASIDE, NEAR, frames=25).followed == 2


def test_the_built_in_detector_makes_nobody_the_followed_one(people_networks):
    model = people_networks / "yolox_nano_416x416.onnx"
    room = Room(initial_boxes=(), detection_model=str(model), detection_classes=["person"])
    results = [room.step(AHEAD) for _ in range(10)]
    assert results[-1].tracks and not any(result.followed for result in results)
    assert not room.warnings


@pytest.mark.parametrize(("speed", "direction"), [(0.6, (1, 0, 0)), (0, (0, 0, 1))])
def test_the_place_and_direction_last_seen_are_given_while_it_is_unseen(speed, direction):
    room, places = Room(), [np.add(AHEAD, (speed * n * SECONDS, 0, 0)) for n in range(20)]
    assert not any(room.step(place).last_seen for place in places)
    last = [room.step() for _ in range(60)][-1].last_seen
    assert last.position == pytest.approx(places[-1], abs=0.05)
    assert last.direction / np.linalg.norm(last.direction) == pytest.approx(direction, abs=0.15)
    assert (last.stamp, last.frame_id) == (START + 19 * PERIOD, "optical")
