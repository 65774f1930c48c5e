"""Depth and CameraInfo give the true position in silence, or none with the cause."""

from dataclasses import replace

import numpy as np
import pytest
from recordings import camera_info, depth_message, true_box
from sensors import (
    WIDE_MOUNT,
    Robot,
    aligned_depth,
    assert_right,
    assert_withheld,
    in_frame,
    metres,
    wide_depth,
    wide_info,
)

from kbf_tracker.pipeline.checks.effects import Topics


def scaled(factor, kind=np.float32):
    def message(number):
        values = (factor * metres(number)).astype(kind)
        layout = {"encoding": "32FC1" if kind is np.float32 else "16UC1", "step": values.strides[0]}
        return replace(aligned_depth(number), data=values.view(np.uint8).ravel(), **layout)

    return message


@pytest.mark.parametrize("way", ["depth_calibration", "calibration"])
def test_depth_from_another_camera_is_registered(way):
    robot = Robot()
    robot.mount(WIDE_MOUNT)
    getattr(robot.pipeline, f"add_{way}")(wide_info(0))
    assert_right(robot.run(depth=wide_depth))


def test_depth_without_a_frame_takes_that_of_its_camera_info():
    robot = Robot()
    robot.mount(WIDE_MOUNT)
    assert_right(robot.run(depth=lambda n: wide_depth(n, ""), depth_calibration=wide_info))


def test_a_wider_depth_camera_that_claims_the_images_frame_is_registered_too():
    def depth(number):
        return depth_message(number, metres(number, focal=50))

    assert_right(Robot().run(depth=depth, depth_calibration=lambda n: camera_info(n, 50)))


@pytest.mark.parametrize(
    ("messages", "words"),
    [
        ({"depth": wide_depth}, "no CameraInfo of its own"),
        ({"depth": lambda n: wide_depth(n, "optical")}, "128 x 72 in 'optical'"),
        ({"depth": wide_depth, "depth_calibration": wide_info}, "no transforms connect"),
        ({"depth": scaled(0)}, "empty"),
        ({"depth": scaled(np.nan)}, "empty"),
        ({"depth": scaled(1000)}, "median is 4000 m"),
        ({"depth": scaled(1, np.uint16)}, "median is 0.004 m"),
        ({"depth": scaled(10_000, np.uint16)}, "set depth_unit"),
        ({"depth": lambda n: depth_message(n + 1000, metres(n))}, "stamped +40.00 s"),
        ({"depth": aligned_depth, "calibration": None}, "no CameraInfo"),
        ({"depth": aligned_depth, "calibration": wide_info}, "of the frame 'wide'"),
        ({"depth": aligned_depth, "calibration": lambda n: wide_info(n, "")}, "another shape"),
        ({"depth": aligned_depth, "calibration": lambda n: camera_info(n, 1.0)}, "no lens has"),
    ],
)
def test_what_cannot_be_known_is_withheld_and_named(messages, words):
    assert_withheld(Robot().run(**messages), words)


def test_depth_that_never_reaches_the_target_is_named():
    border = np.pad(np.zeros((90, 122)), 3, constant_values=4.0)
    assert_withheld(Robot().run(depth=lambda n: depth_message(n, border)), "no depth on any target")


@pytest.mark.parametrize(
    ("parameters", "messages"),
    [
        ({"depth_unit": 0.001}, {"depth": scaled(1000)}),
        ({"depth_unit": 0.0001}, {"depth": scaled(10_000, np.uint16)}),
        ({"depth_is_aligned": True}, {"depth": lambda n: in_frame("other", aligned_depth(n))}),
        ({"optical_frame": "other"}, {"calibration": lambda n: in_frame("other", camera_info(n))}),
        ({}, {"depth": lambda n: depth_message(n, metres(n, 50, (48, 64)))}),
        ({}, {"depth": lambda n: in_frame("/optical", aligned_depth(n))}),
        ({}, {"depth": lambda n: aligned_depth(n) if n > 1 else scaled(0)(n)}),
    ],
)
def test_each_remedy_works_and_harmless_oddities_need_none(parameters, messages):
    assert_right(Robot(**parameters).run(**{"depth": aligned_depth} | messages))


@pytest.mark.parametrize(
    ("parameters", "asked", "words"),
    [
        ({"object_height": 0.4}, Topics(), "no CameraInfo: none has come beside"),
        ({}, Topics(camera_info="/info"), "none has come on /info"),
        ({}, Topics(depth="/deep"), "no usable image has come on /deep"),
        ({"depth_unit": 0.01}, Topics(), "no depth"),
        ({}, Topics(detections="/yolo"), "no message has come on /yolo"),
        ({"detection_classes": ["cup"]}, Topics(), "no detections"),
        ({"optical_frame": "lens"}, Topics(), "no CameraInfo"),
        ({"rectification": "raw"}, Topics(), "no CameraInfo"),
        ({"pose_target": 7}, Topics(), "pose_target is 7, and the ids are 1"),
    ],
)
def test_what_was_asked_for_in_vain_is_named(parameters, asked, words):
    assert words in Robot(asked, **parameters).run(range(2), calibration=None).said


@pytest.mark.parametrize(
    ("parameters", "asked", "words"),
    [
        ({"camera_time_offset": 0.1}, Topics(), "set fixed_frame"),
        ({}, Topics(depth_camera_info="/ir"), "the depth is used without /ir"),
    ],
)
def test_what_only_unaligned_depth_has_a_use_for_is_named_otherwise(parameters, asked, words):
    assert words in Robot(asked, **parameters).run(range(2), depth=aligned_depth).said
    robot = Robot(asked, **parameters)
    robot.mount(WIDE_MOUNT)
    assert_right(robot.run(range(2), depth=wide_depth, depth_calibration=wide_info))


def test_depth_from_before_a_target_was_marked_is_not_read_in_its_box():
    robot = Robot(initial_boxes=true_box(12))
    robot.run(range(12, 26), depth=lambda n: aligned_depth(n - 10))
    assert robot.said == "" and robot.positions
    assert np.array(robot.positions)[:, 2] == pytest.approx(2, abs=0.05)
