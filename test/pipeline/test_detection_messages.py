"""The messages are plain namespaces with the fields that the reader uses."""

import math
from types import SimpleNamespace as Fields

import pytest
from street import Walker, error, picture

from kbf_tracker import Detection
from kbf_tracker.pipeline.detection_messages import report_from_message
from kbf_tracker.pipeline.detections import Report, Reports
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stream import Pipeline

HEADER = Fields(stamp=Fields(sec=3, nanosec=5))


def centre(theta):
    return Fields(position=Fields(x=50.0, y=40.0), theta=theta)


def vision(*hypotheses, theta=0.0):
    results = [Fields(hypothesis=Fields(class_id=c, score=score)) for c, score in hypotheses]
    return Fields(bbox=Fields(center=centre(theta), size_x=20.0, size_y=10.0), results=results)


def read(found, classes=()):
    report = report_from_message(Fields(header=HEADER, detections=[found]), classes)
    assert report.stamp == 3_000_000_005
    return report.detections[0]


def test_the_best_wanted_hypothesis_counts():
    found = vision(("cup", 0.6), ("vase", 0.7))
    assert read(found) == ((40, 35, 20, 10), 0.7, "vase")
    assert read(found, ["cup"]) == ((40, 35, 20, 10), 0.6, "cup")
    assert read(vision()) == ((40, 35, 20, 10), 1.0, "")


@pytest.mark.parametrize("theta", [math.pi / 2, -math.pi / 2])
def test_a_quarter_turn_swaps_the_sides(theta):
    assert read(vision(theta=theta)).box == pytest.approx((45, 30, 10, 20))


def test_the_layout_of_ros_1_is_read_too():
    bbox = Fields(center=Fields(x=50.0, y=40.0, theta=0.0), size_x=20.0, size_y=10.0)
    found = Fields(bbox=bbox, results=[Fields(id=41, score=0.8)])
    assert read(found) == ((40, 35, 20, 10), 0.8, "41")


def test_yolo_ros_names_the_class():
    bbox = Fields(center=centre(0.0), size=Fields(x=20.0, y=10.0))
    found = Fields(bbox=bbox, class_id=41, class_name="cup", score=0.8)
    assert read(found) == ((40, 35, 20, 10), 0.8, "cup")
    assert read(found, ["41"]).label == "41"


def test_a_report_waits_for_its_frame_unless_another_clock_stamped_it():
    reports, next_frame, other_clock = Reports(), Report(130, []), Report(10**18, [])
    reports.add(next_frame)
    assert [reports.take(stamp, 15) for stamp in (85, 115, 145)] == [None, next_frame, None]
    reports.add(other_clock)
    assert reports.take(175, 15) == other_clock


def test_a_late_report_finds_the_frame_stamped_zero():
    walker, results = Walker(0, 30, 6), []
    pipeline = Pipeline(Session({}), results.append, print)
    for number in range(4):
        if number == 3:
            pipeline.add_report(Report(0, [walker.detected(0)]))
        pipeline.add_frame(Frame(picture(number, walker), number * 10**8, "", number))
    assert error(results[3].tracks[0], walker.box(3)) < 3


def test_reports_meet_their_own_frame_and_bad_ones_are_named():
    walker, results, warnings = Walker(0, 30, 6), [], {}
    pipeline = Pipeline(Session({"history_frames": 5}), results.append, warnings.__setitem__)
    stamps = [(number + 10) * 10**8 for number in range(9)]
    reports = {
        6: Report(stamps[0], [walker.detected(0)]),
        7: Report(stamps[4], [Detection((math.nan, 0, 5, 5)), walker.detected(4)]),
    }
    for number, stamp in enumerate(stamps):
        if number in reports:
            pipeline.add_report(reports[number])
        pipeline.add_frame(Frame(picture(number, walker), stamp, "", number))
    assert [len(result.tracks) for result in results[6:]] == [0, 1, 1]
    assert error(results[7].tracks[0], walker.box(7)) < 3
    assert "raise history_frames" in warnings["skipping late detections"]
    assert "nan" in warnings["skipping a detection"]
