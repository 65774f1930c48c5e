"""A robot in a namespace, with unaligned depth and its CameraInfo out of place."""

import csv

import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from recordings import PERIOD, START, true_box, write_bag
from sensors import place_in_odom, recording

from kbf_msgs.msg import ObjectArray
from kbf_tracker.cli import main
from kbf_tracker.io.bags.types import known_types
from kbf_tracker.ros.launch_arguments import planned_nodes
from kbf_tracker.ros.tracker.conversions import message_class

FRAMES = 6
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def test_the_node_finds_its_inputs_and_agrees_with_the_command_line(start, tmp_path):
    messages = [
        (topic.replace("color/camera_info", "info"), number, message)
        for topic, number, message in recording(FRAMES, "/one")
    ]
    (node,) = planned_nodes({"image": "color/image", "depth": "depth/image", "tf": "tf"})
    remappings = [word for pair in node["remappings"] for word in ("-r", ":=".join(pair))]
    with start({"fixed_frame": "odom", "reliability": "reliable"}, remappings) as rig:
        objects, publishers = rig.listen(ObjectArray, "~/objects"), {}

        def send(topic, number, message):
            kind = message_class(message.__msgtype__)
            if topic not in publishers:
                qos, name = LATCHED if "static" in topic else 10, topic.removeprefix("/one/")
                publishers[topic] = rig.publisher(kind, name, qos, connected=name != "info")
            data = bytes(known_types().serialize_cdr(message, message.__msgtype__))
            publishers[topic].publish(deserialize_message(data, kind))
            if topic.endswith("color/image"):
                rig.stamp = START + number * PERIOD
                return rig.latest(objects)
            return None

        def is_in_odom():
            objects.clear()
            *_, answer = (send(*message) for message in messages if message[1] == 0)
            return answer.header.frame_id == "odom"

        rig.wait(is_in_odom)
        rig.set({"initial_boxes": list(map(float, true_box(0)))})
        objects.clear()
        *_, last = (send(*message) for message in messages)
    live = [getattr(last.objects[0].pose.pose.position, axis) for axis in "xyz"]
    assert live == pytest.approx(place_in_odom(FRAMES - 1), abs=0.06)

    bag, table = write_bag(tmp_path / "bag", messages), tmp_path / "tracks.csv"
    flags = ["--box", "10,20,24,20", "--depth", "/one/depth/image", "--set", "fixed_frame=odom"]
    assert main(["track", str(bag), *flags, "--out", str(table)]) == 0
    *_, row = csv.DictReader(table.read_text().splitlines())
    assert live == [float(row[f"position_{axis}"]) for axis in "xyz"]
