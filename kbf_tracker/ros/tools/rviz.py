"""Opens RViz with the shipped config, fixed to the markers' frame so that it needs no TF."""

import os
import shutil
import sys

import rclpy
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from kbf_tracker.io.configuration.presets import config_file
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tracker.optics import PICTURE_FRAME

_MARKER_SECONDS = 10.0
# CameraInfo may come a little after the first image.
_CALIBRATION_SECONDS = 1.5


def main() -> None:
    rviz = shutil.which("rviz2")
    if rviz is None:
        raise ValueError("rviz2 was not found: sudo apt install ros-$ROS_DISTRO-rviz2")
    frame = marker_frame()
    rclpy.shutdown()
    os.execv(rviz, [rviz, "-d", str(config_file("tracker.rviz")), "-f", frame, *sys.argv[1:]])


def marker_frame() -> str:
    """The frame that the tracker draws in, or its frame without CameraInfo if it is silent."""
    frames = [PICTURE_FRAME]

    def note_frame(message: MarkerArray) -> None:
        frames.append(message.markers[0].header.frame_id)

    node = Node("kbf_open_rviz")
    node.create_subscription(MarkerArray, "kbf_tracker/markers", note_frame, 1)
    with spinning(node) as spin:
        if spin(_MARKER_SECONDS, until=lambda: len(frames) > 1):
            spin(_CALIBRATION_SECONDS, until=lambda: frames[-1] != PICTURE_FRAME)
    return frames[-1]
