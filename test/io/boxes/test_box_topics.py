import numpy as np
import pytest
from recordings import PERIOD, START, header, write_bag
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from kbf_tracker import Box
from kbf_tracker.io.boxes import BoxTable, Mark, read_truth
from kbf_tracker.io.sources import Frame

# Only the fields that are read: a bag brings its own definitions.
VISION = {
    "Point2D": "float64 x\nfloat64 y",
    "Pose2D": "Point2D position\nfloat64 theta",
    "BoundingBox2D": "Pose2D center\nfloat64 size_x\nfloat64 size_y",
    "Detection2D": "std_msgs/Header header\nBoundingBox2D bbox\nstring id",
    "Detection2DArray": "std_msgs/Header header\nDetection2D[] detections",
}


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    store = get_typestore(Stores.ROS2_HUMBLE)
    for name, text in VISION.items():
        store.register(get_types_from_msg(text, f"vision_msgs/msg/{name}"))

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    head = header(0, store)
    centre = make("vision_msgs/Pose2D", make("vision_msgs/Point2D", 25, 40), 0)
    detection = make(
        "vision_msgs/Detection2D", head, make("vision_msgs/BoundingBox2D", centre, 30, 40), "cup"
    )
    corners = [make("geometry_msgs/Point32", x, y, 0) for x, y in [(10, 20), (40, 30), (20, 60)]]
    messages = {
        "/detection": detection,
        "/detections": make("vision_msgs/Detection2DArray", head, [detection]),
        "/polygon": make(
            "geometry_msgs/PolygonStamped", head, make("geometry_msgs/Polygon", corners)
        ),
        "/roi": make("sensor_msgs/RegionOfInterest", 10, 20, 40, 30, False),
    }
    path = tmp_path_factory.mktemp("topics") / "bag"
    return write_bag(
        path, [(topic, 0, message) for topic, message in messages.items()], store=store
    )


def frame_at(stamp):
    return Frame(np.zeros((1, 1), np.uint8), stamp, "", 0)


@pytest.mark.parametrize("topic", ["/detection", "/detections", "/polygon", "/roi"])
def test_each_kind_of_topic_gives_its_box(bag, topic):
    (mark,) = read_truth(topic, bag).at(frame_at(START), rate=25)
    assert mark.box == (10, 20, 30, 40)


def test_a_wrong_topic_lists_those_that_exist(bag):
    with pytest.raises(ValueError, match=r"(?s)no box topic /truth.*/roi  sensor_msgs"):
        read_truth("/truth", bag)


def test_a_frame_gets_each_targets_nearest_mark_within_half_a_period():
    marks = [(-9, 1), (2, 1), (15, 1), (-19, 2), (21, 3)]
    rows = [(ms * 10**6, Mark(target, Box(ms, 0, 1, 1))) for ms, target in marks]
    table = BoxTable("truth", rows, by_stamp=True)
    assert {mark.id: mark.box.x for mark in table.at(frame_at(0), 25)} == {1: 2, 2: -19}
    assert table.at(frame_at(2 * PERIOD), 25) == []
