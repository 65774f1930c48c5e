"""Keeps a differential-drive robot at a distance behind the followed target.

    python3 examples/follower.py --ros-args -p distance:=2.5

The tracker needs `fixed_frame:=odom`. This example avoids no obstacles: for that, use Nav2 as in
docs/following.md. It reads odom -> base_link straight from /tf, so it runs without tf2_ros.
"""

import math
from contextlib import suppress

import rclpy
from geometry_msgs.msg import TwistStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from kbf_msgs.msg import ObjectArray

FIXED_FRAME, BASE_FRAME = "odom", "base_link"
TOP_SPEED, TOP_TURN = 1.2, 1.5  # m/s, rad/s
DISTANCE_GAIN, BEARING_GAIN = 1.0, 2.5  # 1/s
LONGEST_UNSEEN, LONGEST_SILENCE = 1.5, 0.5  # s


class Follower(Node):
    def __init__(self):
        super().__init__("follower")
        any_number = ParameterDescriptor(dynamic_typing=True)  # takes 2 as well as 2.0
        self.distance = float(self.declare_parameter("distance", 2.5, any_number).value)
        self.base, self.last_stamp = None, -math.inf
        self.commands = self.create_publisher(TwistStamped, "cmd_vel", 1)
        self.create_subscription(TFMessage, "/tf", self.on_transforms, 100)
        self.create_subscription(ObjectArray, "kbf_tracker/objects", self.on_objects, 1)
        self.create_timer(0.1, self.stop_if_silent)

    def on_transforms(self, message):
        for link in message.transforms:
            if (link.header.frame_id, link.child_frame_id) == (FIXED_FRAME, BASE_FRAME):
                self.base = link.transform

    def on_objects(self, message):
        target = next((one for one in message.objects if one.id == message.followed_id), None)
        is_known = target and target.has_position and target.seconds_unseen <= LONGEST_UNSEEN
        self.last_stamp = Time.from_msg(message.header.stamp).nanoseconds
        if not self.is_up_to_date():
            advice = "not driving: the stamps are far from now; check the link and the clocks"
            self.get_logger().warning(advice, throttle_duration_sec=10)
            self.command(message.header.stamp)
        # While transforms fail, the tracker answers in the camera's frame instead.
        elif is_known and self.base and message.header.frame_id == FIXED_FRAME:
            self.command(message.header.stamp, *self.steering(target))
        else:
            self.command(message.header.stamp)

    def steering(self, target):
        """The speed and the rate of turn: match the target's speed, close the gap, and face it."""
        place, velocity = target.pose.pose.position, target.twist.twist.linear
        x, y = place.x - self.base.translation.x, place.y - self.base.translation.y
        direction = math.atan2(y, x)
        heading = 2 * math.atan2(self.base.rotation.z, self.base.rotation.w)
        bearing = math.remainder(direction - heading, math.tau)
        receding = velocity.x * math.cos(direction) + velocity.y * math.sin(direction)
        speed = (receding + DISTANCE_GAIN * (math.hypot(x, y) - self.distance)) * math.cos(bearing)
        turn = BEARING_GAIN * bearing
        return min(max(speed, 0.0), TOP_SPEED), min(max(turn, -TOP_TURN), TOP_TURN)

    def is_up_to_date(self):
        """A stamp in the future comes from another clock, and would hide any silence."""
        return abs(self.get_clock().now().nanoseconds - self.last_stamp) / 1e9 <= LONGEST_SILENCE

    def stop_if_silent(self):
        if not self.is_up_to_date():
            self.command(self.get_clock().now().to_msg())

    def command(self, stamp, speed=0.0, turn=0.0):
        message = TwistStamped()
        message.header.stamp, message.header.frame_id = stamp, BASE_FRAME
        message.twist.linear.x, message.twist.angular.z = speed, turn
        self.commands.publish(message)


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Follower())
