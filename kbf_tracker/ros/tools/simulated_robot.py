"""The simulated robot's topics, in the generated hall."""

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import Twist
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, Image
from tf2_msgs.msg import TFMessage

from kbf_tracker.evaluation.walk import story
from kbf_tracker.evaluation.walk.rendering import CAMERA_AHEAD, CAMERA_HEIGHT, FOCAL, SIZE
from kbf_tracker.evaluation.walk.robot import CAMERA_DELAY, Robot
from kbf_tracker.pipeline.stamps import NANOSECONDS
from kbf_tracker.ros.tracker.conversions import MESSAGES, sequence, time_message

_QUEUE = 10
_LOOKING_AHEAD = -0.5, 0.5, -0.5, 0.5


class Exposure(NamedTuple):
    """The stamp in nanoseconds, the story's time, and the robot then."""

    stamp: int
    seconds: float
    robot: Robot


class SimulatedRobot:
    """Publishes /clock, odom -> base_link -> camera on TF, `image`, `depth` and `camera_info`."""

    def __init__(self, node: Node, hall: story.Hall) -> None:
        self._hall, self._robot, self._ticks = hall, Robot(), story.RATE
        self._on_their_way: deque[Exposure] = deque(maxlen=CAMERA_DELAY + 1)
        self._messages: list[Any] = []
        kinds = {"/tf": TFMessage, "camera_info": CameraInfo, "depth": Image, "image": Image}
        self.sensors = [node.create_publisher(kind, name, _QUEUE) for name, kind in kinds.items()]
        self._clock = node.create_publisher(Clock, "/clock", _QUEUE)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        place = np.array([CAMERA_AHEAD, 0, CAMERA_HEIGHT])
        mount = MESSAGES.link(MESSAGES.header(0, "base_link"), "camera", place, _LOOKING_AHEAD)
        node.create_publisher(TFMessage, "/tf_static", latched).publish(
            TFMessage(transforms=[mount])
        )
        for _ in range(CAMERA_DELAY):
            self._expose(0.0)

    def sense(self, seconds: float) -> Exposure:
        """Go on to this time of the story. The image that is published now is an earlier one."""
        now, late = self._expose(seconds), self._on_their_way[0]
        x, y, heading = now.robot.odometry
        turn = 0.0, 0.0, math.sin(heading / 2), math.cos(heading / 2)
        place = np.array([x, y, 0.0])
        base = MESSAGES.link(MESSAGES.header(now.stamp, "odom"), "base_link", place, turn)
        image, depth = self._hall.seen_from(late.robot.camera, late.seconds)

        (columns, rows), header = SIZE, MESSAGES.header(late.stamp, "camera")
        matrix = [FOCAL, 0.0, (columns - 1) / 2, 0.0, FOCAL, (rows - 1) / 2, 0.0, 0.0, 1.0]
        picture = {"header": header, "width": columns, "height": rows}
        self._messages = [
            Clock(clock=time_message(now.stamp)),
            TFMessage(transforms=[base]),
            CameraInfo(k=matrix, **picture),
            Image(encoding="16UC1", step=2 * columns, data=sequence(depth.view("u1")), **picture),
            MESSAGES.image(header, image),
        ]
        self.publish()
        return late

    def publish(self) -> None:
        """What was last sensed."""
        for publisher, message in zip([self._clock, *self.sensors], self._messages, strict=True):
            publisher.publish(message)

    def drive(self, command: Twist) -> None:
        self._robot = self._robot.driven(command.linear.x, command.angular.z)

    def _expose(self, seconds: float) -> Exposure:
        self._ticks += 1
        stamp = self._ticks * NANOSECONDS // story.RATE
        self._on_their_way.append(Exposure(stamp, seconds, self._robot))
        return self._on_their_way[-1]
