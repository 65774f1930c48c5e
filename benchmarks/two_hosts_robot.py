"""The robot of two_hosts.py: it publishes a camera and TF, and notes what comes back.

It prints one line once the node has answered, and its notes as JSON when it is told to end.
"""

import json
import pickle
import sys
import time
from array import array
from collections import defaultdict
from contextlib import suppress
from itertools import cycle
from pathlib import Path

from geometry_msgs.msg import Quaternion, TransformStamped, TwistStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from kbf_msgs.msg import TrackArray
from kbf_tracker.pipeline.stamps import header_stamp, to_seconds
from kbf_tracker.ros.runtime.process import Stopped, catch_signals, tune_for_large_images
from kbf_tracker.ros.runtime.spinning import ros_context, spinning
from kbf_tracker.ros.tracker.conversions import time_message

RATE = 30
WIDTH, HEIGHT, FOCAL = 640, 480, 500.0
LOOKING_AHEAD = Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5)


def image_messages(form, payloads):
    if form == "raw":
        layout = {"width": WIDTH, "height": HEIGHT, "step": 3 * WIDTH, "encoding": "bgr8"}
        return [Image(data=array("B", data), **layout) for data in payloads]
    return [CompressedImage(format=form, data=array("B", data)) for data in payloads]


def transforms(stamp):
    base = TransformStamped(header=Header(stamp=stamp, frame_id="odom"), child_frame_id="base_link")
    mount = TransformStamped(header=Header(stamp=stamp, frame_id="base_link"), child_frame_id="eye")
    mount.transform.rotation = LOOKING_AHEAD
    return TFMessage(transforms=[base, mount])


def listen(node, notes, clock_offset):
    """Every note begins with the time of its arrival."""

    def on_tracks(answer):
        if not notes["answers"]:
            print("answered", flush=True)
        is_tracking = any(track.status == "tracking" for track in answer.tracks)
        sent = to_seconds(header_stamp(answer.header) - clock_offset)
        notes["answers"].append((time.time(), sent, is_tracking))

    def on_command(command):
        notes["speeds"].append((time.time(), command.twist.linear.x))

    node.create_subscription(TrackArray, "kbf_tracker/tracks", on_tracks, 100)
    node.create_subscription(TwistStamped, "cmd_vel", on_command, 100)


def main(form, footage, reliability, clock_offset):
    messages = image_messages(form, pickle.loads(Path(footage).read_bytes()))
    node, notes = Node("robot"), defaultdict(list)
    listen(node, notes, int(clock_offset))
    qos = QoSProfile(depth=10, reliability=ReliabilityPolicy[reliability.upper()])
    camera = node.create_publisher(type(messages[0]), "image", qos)
    infos = node.create_publisher(CameraInfo, "camera_info", qos)
    odometry = node.create_publisher(TFMessage, "/tf", 100)
    matrix = [FOCAL, 0.0, WIDTH / 2, 0.0, FOCAL, HEIGHT / 2, 0.0, 0.0, 1.0]
    with spinning(node) as spin, suppress(Stopped):
        # The node's initial box belongs to the first frame, so that one is repeated.
        later = cycle(messages)
        while True:
            # Like a camera, it does not make up for the frames that it was too late for.
            spin(-time.monotonic() % (1 / RATE))
            message = next(later) if notes["answers"] else messages[0]
            stamp = time_message(time.time_ns() + int(clock_offset))
            message.header = header = Header(stamp=stamp, frame_id="eye")
            odometry.publish(transforms(stamp))
            infos.publish(CameraInfo(header=header, width=WIDTH, height=HEIGHT, k=matrix))
            camera.publish(message)
    print(json.dumps(notes))


if __name__ == "__main__":
    catch_signals()
    tune_for_large_images()
    with ros_context():
        main(*sys.argv[1:])
