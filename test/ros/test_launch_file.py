import signal
from contextlib import contextmanager

import cv2
import pytest
from pictures import centre_error, frame
from rclpy.node import Node
from rig import PATIENCE, box_of

from kbf_msgs.msg import TrackArray
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tools.child import running

pytest.importorskip("launch_ros", reason="launch_ros is not installed")


@contextmanager
def launched(*arguments):
    """A node, and the function that spins it, while `ros2 launch` runs."""
    node = Node("onlooker")
    with spinning(node) as spin, running("ros2", "launch", "kbf_tracker", *arguments) as launch:
        try:
            yield node, spin
        finally:
            launch.send_signal(signal.SIGINT)
            assert launch.wait(PATIENCE) == 0


def test_it_plays_a_source_through_the_tracker_in_a_namespace(ros, tmp_path):
    for number in range(30):
        cv2.imwrite(str(tmp_path / f"{number}.png"), frame(number))
    arguments = f"source:={tmp_path}", "boxes:=[60, 90.0, 40, 40]", "filter:=sir", "image:=eye/raw"
    with launched("track.launch.py", *arguments, "namespace:=robot") as (node, spin):
        answers = []
        node.create_subscription(TrackArray, "/robot/kbf_tracker/tracks", answers.append, 50)
        assert spin(PATIENCE, lambda: answers and answers[-1].header.stamp.nanosec > 0.95e9)
        assert centre_error(box_of(answers[-1].tracks[0]), 29) < 8
        assert node.count_subscribers("/robot/eye/raw") == node.count_subscribers("/clock") == 1


def test_the_example_starts_a_tracker_for_each_camera(ros):
    topics = "/left/image_raw", "/right/image_raw"
    with launched("two_cameras.launch.py") as (node, spin):
        assert spin(PATIENCE, lambda: all(map(node.count_subscribers, topics)))
