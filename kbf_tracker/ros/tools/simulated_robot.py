"""A differential-drive robot with a depth camera, in the generated hall."""

import math

from geometry_msgs.msg import Quaternion, TransformStamped, Twist, Vector3
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from kbf_tracker.evaluation.walk import story
from kbf_tracker.evaluation.walk.rendering import CAMERA_AHEAD, CAMERA_HEIGHT, FOCAL, SIZE, Place
from kbf_tracker.ros.tracker.conversions import image_message, sequence

_QUEUE = 10
_ACCELERATION = 2.0
_LOOKING_AHEAD = Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5)


class SimulatedRobot:
    """Publishes `image`, `depth`, `camera_info`, and odom -> base_link -> camera on TF."""

    def __init__(self, node: Node, hall: story.Hall) -> None:
        self.place, self.speed = story.START, 0.0
        self._hall = hall
        kinds = {"/tf": TFMessage, "camera_info": CameraInfo, "depth": Image, "image": Image}
        self.sensors = [node.create_publisher(kind, name, _QUEUE) for name, kind in kinds.items()]
        self._clock = node.create_publisher(Clock, "/clock", _QUEUE)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        mount = _link(Header(frame_id="base_link"), "camera", _LOOKING_AHEAD)
        mount.transform.translation = Vector3(x=CAMERA_AHEAD, z=CAMERA_HEIGHT)
        node.create_publisher(TFMessage, "/tf_static", latched).publish(
            TFMessage(transforms=[mount])
        )

    def sense(self, header: Header, seconds: float) -> None:
        """Publish what the sensors give at this time of the story."""
        x, y, heading = self.place
        turn = Quaternion(z=math.sin(heading / 2), w=math.cos(heading / 2))
        base = _link(Header(stamp=header.stamp, frame_id="odom"), "base_link", turn)
        base.transform.translation = Vector3(x=x, y=y)
        ahead = self.place.point + CAMERA_AHEAD * self.place.axes[0]
        image, depth = self._hall.seen_from(Place(ahead[0], ahead[1], heading), seconds)

        columns, rows = SIZE
        matrix = [FOCAL, 0.0, (columns - 1) / 2, 0.0, FOCAL, (rows - 1) / 2, 0.0, 0.0, 1.0]
        picture = {"header": header, "width": columns, "height": rows}
        messages = [
            TFMessage(transforms=[base]),
            CameraInfo(k=matrix, **picture),
            Image(encoding="16UC1", step=2 * columns, data=sequence(depth.view("u1")), **picture),
            image_message(header, image),
        ]
        self._clock.publish(Clock(clock=header.stamp))
        for publisher, message in zip(self.sensors, messages, strict=True):
            publisher.publish(message)

    def drive(self, command: Twist, seconds: float) -> None:
        most = _ACCELERATION * seconds
        self.speed = min(max(command.linear.x, self.speed - most), self.speed + most)
        x, y = (self.place.point + self.speed * seconds * self.place.axes[0]).tolist()
        self.place = Place(x, y, self.place.heading + command.angular.z * seconds)


def _link(header: Header, child: str, rotation: Quaternion) -> TransformStamped:
    link = TransformStamped(header=header, child_frame_id=child)
    link.transform.rotation = rotation
    return link
