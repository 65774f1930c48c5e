import signal
from contextlib import contextmanager
from pathlib import Path

import cv2
import pytest
from pictures import centre_error, frame
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rig import PATIENCE, box_of

from kbf_msgs.msg import TrackArray
from kbf_tracker.pipeline.stamps import header_stamp, to_seconds
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tools.child import running

pytest.importorskip("launch_ros", reason="launch_ros is not installed")

TRACK = Path(__file__).resolve().parents[2] / "launch/track.launch.py"
PARENT = """
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription

def generate_launch_description():
    track = IncludeLaunchDescription({track!r}, launch_arguments={passed}.items())
    return LaunchDescription([track])
"""


@contextmanager
def launched(*arguments, package=("kbf_tracker",)):
    """A node, and the function that spins it, while `ros2 launch` runs."""
    node = Node("onlooker")
    with spinning(node) as spin, running("ros2", "launch", *package, *arguments) as launch:
        try:
            yield node, spin
        finally:
            launch.send_signal(signal.SIGINT)
            assert launch.wait(PATIENCE) == 0


def seconds(message):
    return to_seconds(header_stamp(message.header))


def test_it_plays_a_source_through_the_tracker_in_a_namespace(ros, tmp_path):
    # There and back, over and over: finding the tracker can take longer than one pass.
    for number in range(58):
        cv2.imwrite(str(tmp_path / f"{number}.png"), frame(min(number, 58 - number)))
    arguments = f"source:={tmp_path}", "boxes:=[60, 90.0, 40, 40]", "filter:=sir", "image:=eye/raw"
    with launched("track.launch.py", *arguments, "namespace:=robot", "loop:=true") as (node, spin):
        answers = []
        node.create_subscription(TrackArray, "/robot/kbf_tracker/tracks", answers.append, 50)
        assert spin(PATIENCE, lambda: answers and round(30 * seconds(answers[-1])) == 29)
        assert centre_error(box_of(answers[-1].tracks[0]), 29) < 8
        assert node.count_subscribers("/robot/eye/raw") == node.count_subscribers("/clock") == 1


def test_the_example_starts_a_tracker_for_each_camera(ros):
    topics = "/left/image_raw", "/right/image_raw"
    with launched("two_cameras.launch.py") as (node, spin):
        assert spin(PATIENCE, lambda: all(map(node.count_subscribers, topics)))


@pytest.mark.parametrize(("passed", "chosen"), [({}, "kbf"), ({"config": "sir"}, "sir")])
def test_a_parents_config_counts_only_if_it_is_passed_on(ros, tmp_path, passed, chosen):
    parent = tmp_path / "parent.launch.py"
    parent.write_text(PARENT.format(track=str(TRACK), passed=passed | {"object_height": "0.2"}))
    with launched(str(parent), "config:=mixture", package=()) as (node, spin):
        client = node.create_client(GetParameters, "/kbf_tracker/get_parameters")
        answers, request = [], GetParameters.Request(names=["filter", "object_height"])

        def has_answer():
            client.call_async(request).add_done_callback(lambda done: answers.append(done.result()))
            return spin(0.5, lambda: answers and answers[-1].values[1].type)

        assert spin(PATIENCE, lambda: client.service_is_ready() and has_answer())
        name, height = answers[-1].values
        assert (name.string_value, height.double_value) == (chosen, 0.2)
