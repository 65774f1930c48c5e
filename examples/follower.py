"""Keeps a differential-drive robot at a distance behind the followed target.

    python3 examples/follower.py --ros-args -p distance:=2.5

The tracker needs `fixed_frame:=odom`. This example avoids no obstacles: for that, use Nav2 as in
docs/following.md. It reads /tf and /tf_static itself, so it runs without tf2_ros.
"""

import math
from contextlib import suppress

import numpy as np
import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

from kbf_msgs.msg import ObjectArray

TOP_SPEED, TOP_TURN = 1.2, 1.5  # m/s, rad/s
DISTANCE_GAIN, BEARING_GAIN = 1.0, 2.5  # 1/s
LONGEST_UNSEEN, LONGEST_SILENCE = 1.5, 0.5  # s
# Other nodes take a moment to be found, so a lack is told only once it has lasted this long.
QUIET_SECONDS = 5.0


class Follower(Node):
    def __init__(self):
        super().__init__("follower")
        any_number = ParameterDescriptor(dynamic_typing=True)  # takes 2 as well as 2.0
        self.distance = float(self.declare_parameter("distance", 2.5, any_number).value)
        self.fixed_frame = self.declare_parameter("fixed_frame", "odom").value
        self.base_frame = self.declare_parameter("base_frame", "base_link").value
        self.links, self.last_stamp = {}, -math.inf
        self.lack, self.ticks_lacking = "nothing has come on kbf_tracker/objects", 0
        self.commands = self.create_publisher(TwistStamped, "cmd_vel", 1)
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(TFMessage, "/tf", self.on_transforms, 100)
        self.create_subscription(TFMessage, "/tf_static", self.on_static_transforms, latched)
        self.create_subscription(ObjectArray, "kbf_tracker/objects", self.on_objects, 1)
        self.timer = self.create_timer(0.1, self.on_tick)

    def on_transforms(self, message):
        for link in message.transforms:
            child, stamp = link.child_frame_id.lstrip("/"), nanoseconds(link.header.stamp)
            # One stray stamp must not displace a link that is up to date.
            if (
                self.is_now(stamp)
                or child not in self.links
                or not self.is_now(self.links[child][1])
            ):
                self.links[child] = link, stamp

    def on_static_transforms(self, message):
        for link in message.transforms:
            self.links[link.child_frame_id.lstrip("/")] = link, math.inf

    def on_objects(self, message):
        self.last_stamp = nanoseconds(message.header.stamp)
        try:
            self.lack, motion = "", self.steering(self.target_in(message))
        except LookupError as error:
            self.lack, motion = str(error), ()
        self.command(message.header.stamp, *motion)

    def on_tick(self):
        is_heard = self.match_the_robot()
        if not self.is_now(self.last_stamp):
            self.lack = self.lack or "kbf_tracker/objects has fallen silent"
            self.command(self.get_clock().now().to_msg())
        lack = self.lack if is_heard else f"nobody listens to {self.commands.topic_name}"
        self.ticks_lacking = self.ticks_lacking + 1 if lack else 0
        if self.ticks_lacking * self.timer.timer_period_ns / 1e9 > QUIET_SECONDS:
            self.get_logger().warning(f"not driving: {lack}", throttle_duration_sec=10)

    def match_the_robot(self):
        """Publish the type that the robot takes. Returns whether it listens at all."""
        listeners = self.get_subscriptions_info_by_topic(self.commands.topic_name)
        names = {listener.topic_type.rpartition("/")[2] for listener in listeners}
        kinds = [kind for kind in (TwistStamped, Twist) if kind.__name__ in names]
        if kinds and self.commands.msg_type not in kinds:
            self.destroy_publisher(self.commands)
            self.commands = self.create_publisher(kinds[0], "cmd_vel", 1)
        return bool(kinds)

    def target_in(self, message):
        """The followed object, or a LookupError that says why it cannot be driven to."""
        target = next((one for one in message.objects if one.id == message.followed_id), None)
        if not self.is_now(self.last_stamp):
            raise LookupError("the stamps are far from now; check the link and the clocks")
        # While transforms fail, the tracker answers in the camera's frame instead.
        if message.header.frame_id != self.fixed_frame:
            raise LookupError(
                f"the objects are in {message.header.frame_id!r}; start the tracker with "
                f"fixed_frame:={self.fixed_frame}, and see its log"
            )
        if target is None or target.seconds_unseen > LONGEST_UNSEEN:
            raise LookupError("there is no followed target in sight; mark one")
        if not target.has_position:
            raise LookupError("the target has no position; give the tracker depth or object_height")
        return target

    def base_pose(self):
        """The base's place (3,) and heading in the fixed frame, through any chain of links."""
        base, fixed = self.ancestors(self.base_frame), self.ancestors(self.fixed_frame)
        common = next((frame for frame in base if frame in fixed), None)
        if common is None:
            raise LookupError(
                f"TF leads from {self.base_frame} up to {base[-1]}, and not to "
                f"{self.fixed_frame}; publish the missing link, or set base_frame"
            )
        place, turn = self.pose_through(base[: base.index(common)])
        origin, axes = self.pose_through(fixed[: fixed.index(common)])
        ahead = (axes.inv() * turn).apply([1, 0, 0])
        return axes.inv().apply(place - origin), math.atan2(ahead[1], ahead[0])

    def ancestors(self, frame):
        """A frame and those above it."""
        line = [frame.lstrip("/")]
        while line[-1] in self.links and line[-1] not in line[:-1]:
            line.append(self.links[line[-1]][0].header.frame_id.lstrip("/"))
        return line

    def pose_through(self, frames):
        """The place and the rotation of the first of these frames, in the parent of the last."""
        place, turn = np.zeros(3), Rotation.identity()
        for frame in frames:
            link, stamp = self.links[frame]
            if (self.last_stamp - stamp) / 1e9 > LONGEST_SILENCE:
                raise LookupError(f"{link.header.frame_id} -> {frame} is old; check the odometry")
            shift, q = link.transform.translation, link.transform.rotation
            if not (math.hypot(q.x, q.y, q.z, q.w) > 0 and math.isfinite(shift.x + shift.y)):
                raise LookupError(f"{link.header.frame_id} -> {frame} is no pose; check its source")
            step = Rotation.from_quat([q.x, q.y, q.z, q.w])
            place, turn = np.add(step.apply(place), (shift.x, shift.y, shift.z)), step * turn
        return place, turn

    def steering(self, target):
        """The speed and the rate of turn: match the target's speed, close the gap, and face it."""
        place, velocity = target.pose.pose.position, target.twist.twist.linear
        base, heading = self.base_pose()
        x, y = place.x - float(base[0]), place.y - float(base[1])
        direction = math.atan2(y, x)
        bearing = math.remainder(direction - heading, math.tau)
        receding = velocity.x * math.cos(direction) + velocity.y * math.sin(direction)
        speed = (receding + DISTANCE_GAIN * (math.hypot(x, y) - self.distance)) * math.cos(bearing)
        turn = BEARING_GAIN * bearing
        # An unseen person may have stopped, so their predicted place is trusted less and less.
        trust = 1 - target.seconds_unseen / LONGEST_UNSEEN
        return trust * min(max(speed, 0.0), TOP_SPEED), min(max(turn, -TOP_TURN), TOP_TURN)

    def is_now(self, stamp):
        """A stamp in the future comes from another clock, and would hide any silence."""
        return abs(self.get_clock().now().nanoseconds - stamp) / 1e9 <= LONGEST_SILENCE

    def command(self, stamp, speed=0.0, turn=0.0):
        message = TwistStamped()
        message.header.stamp, message.header.frame_id = stamp, self.base_frame
        message.twist.linear.x, message.twist.angular.z = speed, turn
        self.commands.publish(message.twist if self.commands.msg_type is Twist else message)


def nanoseconds(stamp):
    return Time.from_msg(stamp).nanoseconds


if __name__ == "__main__":
    rclpy.init()
    try:
        with suppress(KeyboardInterrupt, ExternalShutdownException):
            rclpy.spin(Follower())
    except RuntimeError:
        # A signal may shut ROS down in the middle of a callback.
        if rclpy.ok():
            raise
