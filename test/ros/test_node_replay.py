"""A bag gives the same tracks and positions through the node over DDS as on the command line."""

import csv

import numpy as np
import pytest
from rclpy.serialization import deserialize_message
from recordings import (
    PERIOD,
    START,
    camera_info,
    depth_message,
    detections_message,
    image_messages,
    write_bag,
)
from rig import box_of
from sensor_msgs.msg import CameraInfo, Image
from street import SIZE, Walker, picture

from kbf_tracker.cli import main
from kbf_tracker.io.bags.types import known_types

RED, GREEN = Walker(0, 30, 3), Walker(1, 250, -2)
FRAMES, DETECTION_PERIOD, FRAMES_LATE = 14, 3, 2


def depth(number):
    metres = np.full(SIZE, 6.0)
    for walker, distance in ((RED, 2 + number / 50), (GREEN, 4 - number / 50)):
        x, y, width, height = walker.box(number)
        metres[y : y + height, x : x + width] = distance
    return depth_message(number, metres)


def messages_by_frame(with_detector, seed):
    """For each frame its (topic, message) pairs: any detections, then the rest in any order."""
    rng, pictures = np.random.default_rng(seed), (picture(n, RED, GREEN) for n in range(FRAMES))
    for _, number, image in image_messages(pictures):
        info = camera_info(number, focal=300 + number, size=SIZE)
        own = [("image", image), ("camera_info", info), ("depth", depth(number))]
        own, seen = [own[index] for index in rng.permutation(3)], number - FRAMES_LATE
        if with_detector and seen >= 0 and seen % DETECTION_PERIOD == 0:
            found = [RED.detected(seen), GREEN.detected(seen)]
            own.insert(0, ("~/detector", detections_message(seen, found)))
        yield own


def offline(folder, with_detector):
    recorded = [
        ("/" + topic.strip("~/"), number, message)
        for number, own in enumerate(messages_by_frame(with_detector, seed=0))
        for topic, message in own
    ]
    bag, table = write_bag(folder / "bag", recorded), folder / "tracks.csv"
    flags = ["--depth", "/depth", *["--detections", "/detector"] * with_detector]
    box = ",".join(map(str, RED.box(0)))
    assert main(["track", str(bag), "--box", box, *flags, "--out", str(table)]) == 0
    numbers = "x", "y", "width", "height", "confidence", "position_x", "position_y", "position_z"
    return [
        (int(row["frame"]), int(row["id"]), row["status"], *(float(row[n]) for n in numbers))
        for row in csv.DictReader(table.read_text().splitlines())
    ]


def live(rig, kinds):
    # No frame may be lost, and `auto` is best effort until it has seen the publisher.
    rig.set({"initial_boxes": [*map(float, RED.box(0))], "reliability": "reliable"})
    publishers = {topic: rig.publisher(kind, topic) for topic, kind in kinds.items()}
    rig.connect()
    publishers["image"], kinds, rows = rig.camera, kinds | {"image": Image}, []
    for number, own in enumerate(messages_by_frame("~/detector" in kinds, seed=1)):
        for topic, message in own:
            data = bytes(known_types().serialize_cdr(message, message.__msgtype__))
            publishers[topic].publish(deserialize_message(data, kinds[topic]))
            if topic == "~/detector":
                # DDS keeps no order between topics, and no frame waits for detections.
                rig.round_trip()
        rig.stamp = START + number * PERIOD
        for track in rig.latest(rig.tracks).tracks:
            position = track.position.x, track.position.y, track.position.z
            rows.append(
                (number, track.id, track.status, *box_of(track), track.confidence, *position)
            )
    return rows


@pytest.mark.parametrize("with_detector", [False, True], ids=["depth", "depth and detections"])
def test_the_node_and_the_command_line_agree_to_the_last_bit(rig, tmp_path, with_detector):
    kinds = {"camera_info": CameraInfo, "depth": Image}
    if with_detector:
        vision = pytest.importorskip("vision_msgs.msg", reason="vision_msgs is not installed")
        kinds["~/detector"] = vision.Detection2DArray
    rows = live(rig, kinds)
    assert rows == offline(tmp_path, with_detector)
    distances = [row[-1] for row in rows if row[0] == FRAMES - 1]
    assert distances == pytest.approx([2.26, 3.74][: 1 + with_detector], abs=0.02)
