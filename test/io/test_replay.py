"""Detections from a file and from a bag's topic give the tracks that they give from Python."""

import pytest
from recordings import PERIOD, START, detections_message, header, image_messages, write_bag
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from street import Walker, picture

from kbf_tracker import Tracker
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.io.replay import Replay
from kbf_tracker.io.replay.detection_rows import read_detections
from kbf_tracker.io.sources import open_source
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import to_seconds

WALKER, FRAMES, DETECTED = Walker(0, 30, 3), 9, (0, 3, 6)
PICTURES = [picture(number, WALKER) for number in range(FRAMES)]
# Only the fields that are read: a bag's embedded definition says what it holds.
YOLO = {
    "Vector2": "float64 x\nfloat64 y",
    "Pose2D": "Vector2 position\nfloat64 theta",
    "BoundingBox2D": "Pose2D center\nVector2 size",
    "Detection": "int32 class_id\nstring class_name\nfloat64 score\nBoundingBox2D bbox",
    "DetectionArray": "std_msgs/Header header\nDetection[] detections",
}


def from_python(late):
    tracker, boxes = Tracker(), []
    for number, image in enumerate(PICTURES):
        seen = number - late
        detections = [WALKER.detected(seen)] if seen in DETECTED else None
        stamp, earlier = to_seconds(START + number * PERIOD), PICTURES[max(seen, 0) : number]
        # The pipeline follows the first target.
        guides = {track.id: Guide(is_followed=True) for track in tracker.tracks}
        tracks = tracker.update(image, stamp, detections, earlier_frames=earlier, guides=guides)
        boxes.append([track.box for track in tracks])
    assert len(boxes[-1]) == 1
    return boxes


def replayed(bag, **options):
    results = Replay(open_source(bag), **options).results(Session({}))
    return [[track.box for track in result.tracks] for result in results]


def bag_with(path, reports, late, store=None):
    """Each report is recorded just before the image that comes `late` frames after its own."""
    messages = [("/found", seen + late, report) for seen, report in reports.items()]
    messages += image_messages(PICTURES)
    return write_bag(path, sorted(messages, key=lambda message: message[1]), store=store)


@pytest.mark.parametrize("late", [0, 2])
def test_a_file_with_a_period_and_a_delay(tmp_path, late):
    rows = [f"{n + 1},-1,{WALKER.box(n).x + 1},51,24,60,0.95,-1,-1,-1\n" for n in range(FRAMES)]
    (tmp_path / "det.txt").write_text("".join(rows))
    options = {"detections": str(tmp_path / "det.txt"), "period": 3, "delay": late * PERIOD / 1e9}
    assert replayed(bag_with(tmp_path / "bag", {}, 0), **options) == from_python(late)


@pytest.mark.parametrize("late", [0, 2])
def test_a_topic_of_vision_msgs(tmp_path, late):
    reports = {seen: detections_message(seen, [WALKER.detected(seen)]) for seen in DETECTED}
    bag = bag_with(tmp_path / "bag", reports, late)
    assert replayed(bag, detections="/found") == from_python(late)


def test_a_topic_of_yolo_ros(tmp_path):
    store = get_typestore(Stores.ROS2_HUMBLE)
    for name, text in YOLO.items():
        store.register(get_types_from_msg(text, f"yolo_msgs/msg/{name}"))
    vector, pose, bbox, detection, array = (store.types[f"yolo_msgs/msg/{name}"] for name in YOLO)

    def report(seen):
        box = bbox(pose(vector(WALKER.box(seen).x + 12, 80), 0), vector(24, 60))
        return array(header(seen, store), [detection(0, "person", 0.95, box)])

    bag = bag_with(tmp_path / "bag", {seen: report(seen) for seen in DETECTED}, 2, store)
    assert replayed(bag, detections="/found") == from_python(2)


def test_the_columns_of_a_file(tmp_path):
    rows = ["1,-1,11,21,30,40", "1,-1,11,21,30,40,42.8,4.1,1.9,0", "3,7,11,21,30,40,0.5,2,1"]
    (tmp_path / "det.txt").write_text("\n".join(rows))
    box = (10, 20, 30, 40)
    assert read_detections(tmp_path / "det.txt") == {
        0: [(box, 1, ""), (box, 42.8, "")],
        2: [(box, 0.5, "2")],
    }


@pytest.mark.parametrize(
    ("row", "options", "advice"),
    [
        ("0,-1,1,1,5,5,1", {}, "line 1: the frame is 0: count frames from 1"),
        ("1,1,5,5", {}, "give frame,id,x,y,width,height,score"),
        ("1,-1,1,1,5,5,1", {"period": 0}, "give 1 frame or more"),
        ("1,-1,1,1,5,5,1", {"delay": -1}, "give 0 seconds or more"),
        ("", {"detections": "/nothing"}, "no detection topic /nothing"),
        ("", {"detections": None, "period": 2}, "needs a file"),
    ],
)
def test_bad_input_is_explained(tmp_path, row, options, advice):
    (tmp_path / "det.txt").write_text(row)
    with pytest.raises(ValueError, match=advice):
        replayed(
            bag_with(tmp_path / "bag", {}, 0), **{"detections": str(tmp_path / "det.txt")} | options
        )
