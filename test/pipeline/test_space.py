import numpy as np
import pytest
from recordings import depth_message
from room import AHEAD, BOX, SECONDS, Eye, Room, picture, transform


def along_x(metres):
    return AHEAD + np.array([metres, 0, 0])


def status(result):
    return result.tracks[0].status


def state(result):
    return result.objects.kinematics[1]


def settled(**parameters):
    room = Room(**{"fixed_frame": "odom"} | parameters)
    for _ in range(12):
        room.step(AHEAD)
    return room


def test_a_jerking_camera_moves_neither_the_target_nor_its_box_off_it():
    room = settled()
    for number in range(1, 16):
        result = room.step(AHEAD, eye=Eye(0.22 * np.sin(0.7 * number), 0.02 * number))
        assert status(result) == "tracking" and result.objects.frame_id == "odom"
        assert state(result).position == pytest.approx(AHEAD, abs=0.04)
    assert np.linalg.norm(state(result).velocity) < 0.05 and not room.warnings


def test_a_walker_has_its_velocity_and_coasts_with_growing_doubt():
    room = Room(fixed_frame="odom")

    def step(is_shown):
        seconds = room.number * SECONDS
        place = along_x(0.6 * seconds)
        return room.step(*[place] * is_shown, eye=Eye(x=0.5 * seconds)), place

    seen, _ = [step(True) for _ in range(30)][-1]
    assert state(seen).velocity == pytest.approx([0.6, 0, 0], abs=0.1)
    hidden, place = [step(False) for _ in range(20)][-1]
    assert status(hidden) != "tracking" and 1 in hidden.current
    assert state(hidden).position == pytest.approx(place, abs=0.1)
    assert state(hidden).covariance[0, 0] > 10 * state(seen).covariance[0, 0]
    assert status([step(True) for _ in range(6)][-1][0]) == "tracking"


@pytest.mark.parametrize("depth", [lambda own: own, lambda _: None], ids=["depth", "bearings"])
def test_a_target_that_left_the_view_is_found_at_its_place_and_not_at_its_twin(depth):
    room, twin = Room(fixed_frame="odom"), np.array([2.0, 0, 0.6])
    yaws = [*[0] * 12, *np.linspace(0, 1.3, 16), *[1.3] * 25, *np.linspace(1.3, 0, 16), *[0] * 6]
    results = [room.step(AHEAD, twin, eye=Eye(yaw), depth=depth) for yaw in yaws]
    assert {status(r) for r, yaw in zip(results, yaws, strict=True) if yaw > 1.1} <= {
        "lost",
        "occluded",
    }
    assert status(results[-1]) == "tracking"
    assert results[-1].tracks[0].box == pytest.approx(BOX, abs=5)


def test_a_walker_who_turns_off_while_unseen_is_found_far_from_the_path():
    room = Room(fixed_frame="odom")
    for number in range(25):
        room.step(along_x(0.6 * number * SECONDS))
    for _ in range(round(5 / SECONDS)):
        room.step()
    result = [room.step(along_x(-0.6)) for _ in range(15)][-1]
    assert status(result) == "tracking"
    assert state(result).position == pytest.approx(along_x(-0.6), abs=0.1)


def test_odometry_that_drifts_while_the_target_is_unseen_does_not_keep_it_lost():
    room, drift = settled(), np.array([0.04 * SECONDS, 0, 0.04 * SECONDS])
    for number in range(200):
        room.step(eye=Eye(1.3 * min(number, 199 - number, 16) / 16), shift=number * drift)
    assert status([room.step(AHEAD, shift=200 * drift) for _ in range(10)][-1]) == "tracking"


@pytest.mark.parametrize("fixed_frame", ["", "odom"])
@pytest.mark.parametrize("width", [18, 60], ids=["thin", "thick"])
def test_a_pole_in_front_never_gives_its_own_distance(fixed_frame, width):
    room, results = settled(fixed_frame=fixed_frame), []
    for left in range(105 - width, 160, 4):

        def with_pole(depth, left=left):
            depth[:, left : left + width] = 0.5
            return depth

        results.append(room.step(AHEAD, depth=with_pole))
    known = [r.locations[1].position[2] for r in results if r.locations[1].has_position]
    assert known + [state(r).position[2] for r in results] == pytest.approx(
        [2] * (len(known) + len(results)), abs=0.02
    )
    assert ({status(r) for r in results} == {"tracking"}) == (width == 18)
    assert status(results[-1]) == "tracking"


def test_late_depth_at_4_hz_is_read_where_the_target_then_was():
    room, eyes = Room(fixed_frame="odom"), [Eye(0.3 * np.sin(0.2 * n)) for n in range(40)]
    for number, eye in enumerate(eyes):
        if number % 6 == 4:
            room.pipeline.add_depth(
                depth_message(number - 4, picture(eyes[number - 4], [AHEAD])[1])
            )
        result = room.step(AHEAD, eye=eye, depth=lambda _: None)
        if number >= 4:
            assert result.locations[1].has_position
            assert state(result).position == pytest.approx(AHEAD, abs=0.1)
    assert state(result).position == pytest.approx(AHEAD, abs=0.04)


def test_when_depth_fails_the_learned_size_takes_over_with_more_doubt():
    room = settled()
    before = state(room.results[-1])
    result = [room.step(AHEAD, depth=lambda _: None) for _ in range(25)][-1]
    assert not result.locations[1].has_position and "not using depth" in room.warnings[-1]
    assert state(result).position == pytest.approx(AHEAD, abs=0.15)
    assert state(result).covariance[2, 2] > 10 * before.covariance[2, 2]


def test_a_jump_of_the_frame_is_named_and_carries_the_target_along():
    room, shift = settled(), np.array([3.0, 0, -1.0])
    for _ in range(3):
        result = room.step(AHEAD, shift=shift)
        assert status(result) == "tracking"
        assert state(result).position == pytest.approx(AHEAD + shift, abs=0.03)
        assert np.linalg.norm(state(result).velocity) < 0.05
    assert len(room.warnings) == 1 and "odom jumped: by 3.16 m" in room.warnings[0]


def test_without_transforms_it_says_why_answers_in_the_cameras_frame_and_comes_back():
    room = settled()
    results = [room.step(AHEAD, with_tf=False) for _ in range(12)]
    assert [r.objects.frame_id for r in results] == ["odom"] * 5 + ["optical"] * 7
    assert all(status(r) == "tracking" and 1 in r.current for r in results)
    assert "not tracking in odom: the newest transform odom -> optical is 0.240" in room.warnings[0]
    result = room.step(AHEAD)
    assert result.objects.frame_id == "odom"
    assert state(result).position == pytest.approx(AHEAD, abs=0.03)


def test_an_unknown_frame_is_named():
    room = settled(fixed_frame="map")
    assert "connect 'optical' with 'map'; the roots of TF are odom" in room.warnings[0]
    assert len(room.results) == 12


def test_a_frame_waits_for_a_transform_that_comes_just_after_it(monkeypatch):
    room = settled()
    add_frame = room.pipeline.add_frame

    def add_frame_then_transform(frame):
        add_frame(frame)
        assert room.pipeline.is_waiting
        room.pipeline.add_transforms(transform(frame.number, Eye(0.1)))

    monkeypatch.setattr(room.pipeline, "add_frame", add_frame_then_transform)
    result = room.step(AHEAD, eye=Eye(0.1), with_tf=False)
    assert result.objects.camera_pose.angle == pytest.approx(0.1)


def test_a_transform_of_diverged_odometry_is_skipped():
    room = settled()
    result = room.step(AHEAD, shift=(0, 0, 1e30))
    assert "skipping a transform: 'optical' is 1e+30 m from 'odom'" in room.warnings[0]
    assert state(result).position == pytest.approx(AHEAD, abs=0.03)
