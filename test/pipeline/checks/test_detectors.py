"""A detector's boxes give the true position in silence, or none with the cause."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from recordings import PERIOD, START, detections_message, true_box
from sensors import Robot, aligned_depth

from kbf_tracker.core.association.detection import is_wanted
from kbf_tracker.pipeline.checks.watch import Watch
from kbf_tracker.pipeline.detections import Report


def detected(box=true_box, score=0.95, label="Cup", more=(), ahead=0):
    return lambda n: detections_message(n + ahead, [(box(n), score, label), *more])


def unstamped(message):
    stamp = replace(message.header.stamp, sec=0, nanosec=0)
    return replace(message, header=replace(message.header, stamp=stamp))


def wholly_unstamped(number):
    message = unstamped(detected()(number))
    return replace(message, detections=list(map(unstamped, message.detections)))


def run(detections, **parameters):
    return Robot(is_marked=False, **parameters).run(depth=aligned_depth, detections=detections)


@pytest.mark.parametrize(
    ("detections", "classes"),
    [
        (detected(), ["cup"]),
        (detected(label="41.0"), [41]),
        (lambda n: unstamped(detected()(n)), []),
        (detected(more=[((np.nan,) * 4, np.nan, ""), ((0, 0, 0, 0), 0, "")]), []),
        (detected(more=[((110, 60, 24, 20), 0.2, "Cup")]), []),
    ],
    ids=["letter case", "number", "own stamps", "placeholders", "at the border"],
)
def test_a_sound_detector_gets_no_warning(detections, classes):
    robot = run(detections, detection_classes=classes)
    assert robot.said == "" and robot.error() < 0.06


@pytest.mark.parametrize(
    ("detections", "words"),
    [
        (detected(lambda n: np.divide(true_box(n), (128, 96) * 2)), "too small for the 128 x 96"),
        (detected(lambda n: np.multiply(true_box(n), 3.2)), "outside the 128 x 96 image"),
        (detected(lambda n: (*true_box(n)[:2], -24, -20)), "16, 23, -24, -20 are too small"),
        (detected(score=95), "one is 95"),
        (detected(score=-3), "one is -3"),
        (detected(score=0.1), "the best score is 0.1, and detection_score is 0.5"),
        (detected(label="41"), "the classes seen are '41'"),
        (wholly_unstamped, "no stamp"),
        (detected(ahead=100), "stamped +4.00 s from the images"),
        (detected(ahead=30), "stamped +1.20 s from the images"),
        (detected(ahead=-30), "stamped -1.20 s from the images, as if by another clock"),
        (detected(ahead=-125), "stamped -5.00 s from the images, as if by another clock"),
        (detected(ahead=-10_000), "another clock"),
    ],
)
def test_a_fault_is_named_and_no_position_is_given(detections, words):
    robot = run(detections, detection_classes=["cup"])
    assert words in robot.said and len(robot.warnings) == 1 and not robot.positions


def test_a_detector_that_started_before_the_images_gets_no_warning():
    robot = Robot(is_marked=False)
    robot.run(range(3, 10), depth=aligned_depth, detections=lambda n: detected()(n - 3))
    assert robot.said == "" and robot.error() < 0.06


@pytest.mark.parametrize(
    ("shifts", "is_named"),
    [((-13, -28, -7), True), ((11,), True), ((-20, -20, 0), False), ((1,), False)],
    ids=["time of sending", "other clock", "dropped frames", "rounded"],
)
def test_stamps_that_never_are_an_images_are_named(shifts, is_named):
    robot = Robot(is_marked=False)
    for number in range(12):
        stamp = START + number * PERIOD + shifts[number % len(shifts)] * 10**6
        robot.pipeline.add_report(Report(stamp, []))
        robot.show(number)
    robot.pipeline.finish()
    assert list(robot.warnings) == ["the detections' stamps are not the images'"] * is_named


@pytest.mark.parametrize("limit", [1, 2])
def test_more_objects_than_the_limit_are_counted(limit):
    robot = run(detected(more=[((80, 50, 24, 20), 0.95, "Cup")]), detection_targets=limit)
    assert len(robot.results[-1].tracks) == limit
    assert ("2 objects, and detection_targets allows 1" in robot.said) == (limit == 1)


@given(st.integers(0, 1000), st.integers(0, 1000), st.sampled_from(["{}", "{}.0", " {:03}"]))
def test_numbered_classes_match_by_value(label, wanted, spelling):
    assert is_wanted(spelling.format(label), ["cup", str(wanted)]) == (label == wanted)
    assert is_wanted(spelling.format(label), [str(label)])


@pytest.mark.parametrize(
    ("way", "is_live", "first"), [("suspect", True, 4), ("miss", True, 20), ("miss", False, None)]
)
def test_a_standing_fault_is_told_after_its_time_and_a_passing_one_never(way, is_live, first):
    told, numbers = [], []
    watch = Watch(lambda subject, _: told.append(subject), is_live)
    for number in range(30):
        for subject in ["standing", *["passing"] * (number % 4 > 0)]:
            getattr(watch, way)(subject, "")
        watch.end_frame(0.25)
        numbers += [number] * bool(told)
    assert next(iter(numbers), None) == first and "passing" not in told
    watch.finish()
    assert "standing" in told
