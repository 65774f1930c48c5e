"""TF gives the true position in silence, or none with the cause."""

from dataclasses import replace

import pytest
from recordings import PERIOD, camera_info
from sensors import (
    LOOKING_AHEAD,
    MOUNT,
    PICTURES,
    UPRIGHT,
    Robot,
    aligned_depth,
    assert_right,
    assert_withheld,
    in_frame,
    odometry,
    transforms,
)

from kbf_tracker.pipeline.frame import Frame

BODY = ("base_link", "camera_link", (0, 0, 0.5), UPRIGHT)


def run_with_body_frame(*links, frame="camera_link", **parameters):
    robot = Robot(fixed_frame="odom", **parameters)
    robot.mount(*links)
    return robot.run(
        frame=frame,
        transforms=odometry,
        calibration=lambda n: in_frame(frame, camera_info(n)),
        depth=lambda n: in_frame(frame, aligned_depth(n)),
    )


def test_a_body_frame_gives_way_to_its_optical_child_or_to_the_parameter():
    assert_right(run_with_body_frame(BODY, ("camera_link", "lens", (0, 0, 0), LOOKING_AHEAD)))
    assert_right(run_with_body_frame(BODY, MOUNT, optical_frame="optical"))


@pytest.mark.parametrize("frame", ["camera_link", "eye", "eye_optical"])
def test_a_frame_with_z_up_and_x_ahead_is_not_taken_for_an_optical_one(frame):
    robot = run_with_body_frame(("base_link", frame, (0, 0, 0.5), UPRIGHT), frame=frame)
    assert_withheld(robot, f"{frame!r} is not an optical frame")


def test_a_camera_that_looks_at_the_ceiling_is_sound():
    turned_up = ("base_link", "optical", (0, 0, 0), (0, 0, -(0.5**0.5), 0.5**0.5))
    robot = run_with_body_frame(turned_up, frame="optical")
    assert robot.said == "" and robot.positions[-1][2] == pytest.approx(2, abs=0.01)


def in_odom(numbers=range(4), moves=odometry, **parameters):
    robot = Robot(fixed_frame="odom", **parameters)
    robot.mount(MOUNT)
    return robot.run(numbers, transforms=moves, depth=aligned_depth)


@pytest.mark.parametrize("frames_ahead", [-500, 500])
def test_an_offset_between_the_clocks_is_named_and_can_be_corrected(frames_ahead):
    def moves(number):
        return odometry(number + frames_ahead)

    assert "set camera_time_offset" in in_odom(moves=moves).said
    assert_right(in_odom(moves=moves, camera_time_offset=frames_ahead * PERIOD / 1e9))


def test_transforms_that_start_a_moment_late_get_no_warning():
    assert_right(in_odom(range(8), moves=lambda n: odometry(n) if n > 2 else None))


def test_odometry_that_starts_just_after_a_moving_mount_gets_no_warning():
    def moves(number):
        mount = transforms(number, MOUNT).transforms
        return replace(
            odometry(number), transforms=mount + odometry(number).transforms * (number > 2)
        )

    assert_right(Robot(fixed_frame="odom").run(range(8), transforms=moves, depth=aligned_depth))


def test_images_without_stamps_get_no_guess_at_their_transform():
    robot = Robot(fixed_frame="odom", object_height=0.4)
    robot.mount(MOUNT)
    robot.pipeline.add_calibration(camera_info(0))
    for number in range(3):
        robot.pipeline.add_transforms(odometry(number))
        robot.pipeline.add_frame(Frame(PICTURES[number], 0, "optical", number))
    robot.pipeline.finish()
    assert "by one clock" in robot.said and robot.results[-1].objects.frame_id == "optical"


def test_a_looping_recording_keeps_its_moving_target():
    assert_right(in_odom([*range(20), *range(20)]))


def test_a_shared_transform_yields_to_the_robots_own():
    robot, other = Robot(fixed_frame="odom"), ("base_link", "optical", (9, 9, 9), LOOKING_AHEAD)
    robot.mount(MOUNT)
    robot.pipeline.add_transforms(transforms(0, other), is_static=True, is_shared=True)
    assert_right(robot.run(transforms=odometry, depth=aligned_depth))
