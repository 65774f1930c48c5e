import runpy
from pathlib import Path

import pytest
from geometry_msgs.msg import Transform, TwistStamped
from rclpy.duration import Duration
from rig import PATIENCE

from kbf_msgs.msg import Object, ObjectArray
from kbf_tracker.ros.runtime.spinning import spinning

EXAMPLE = Path(__file__).resolve().parents[2] / "examples/follower.py"


@pytest.mark.parametrize(("seconds_ahead", "drives"), [(0.4, True), (-5, False), (3600, False)])
def test_the_follower_drives_only_on_stamps_near_its_own_clock(ros, seconds_ahead, drives):
    follower, commands = runpy.run_path(str(EXAMPLE))["Follower"](), []
    follower.base = Transform()
    objects = ObjectArray(followed_id=1, objects=[Object(id=1, has_position=True)])
    objects.header.frame_id, objects.objects[0].pose.pose.position.x = "odom", 5.0
    with spinning(follower) as spin:
        follower.create_subscription(TwistStamped, "cmd_vel", commands.append, 100)
        # It says "stop" for as long as it hears nothing.
        assert spin(PATIENCE, lambda: commands)
        stamp = (follower.get_clock().now() + Duration(seconds=seconds_ahead)).to_msg()
        objects.header.stamp = stamp
        follower.on_objects(objects)
        assert spin(PATIENCE, lambda: stamp in [command.header.stamp for command in commands])
        (answer,) = [command for command in commands if command.header.stamp == stamp]
        assert (answer.twist.linear.x > 0) == drives
        assert spin(PATIENCE, lambda: commands[-1] is not answer)
        assert commands[-1].twist.linear.x == 0
