import math
import runpy
import sys
from pathlib import Path

import pytest
from geometry_msgs.msg import TransformStamped, Twist, TwistStamped
from rclpy.duration import Duration
from rig import PATIENCE
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from kbf_msgs.msg import Object, ObjectArray
from kbf_tracker.ros.runtime.spinning import spinning

EXAMPLE = Path(__file__).resolve().parents[2] / "examples/follower.py"


def link(parent, child, x=0.0, yaw=0.0):
    one = TransformStamped(header=Header(frame_id=parent), child_frame_id=child)
    one.transform.translation.x = x
    one.transform.rotation.z, one.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return TFMessage(transforms=[one])


def person_at(stamp, x=5.0, y=0.0, frame="odom", **fields):
    person = Object(**{"id": 1, "has_position": True} | fields)
    person.pose.pose.position.x, person.pose.pose.position.y = x, y
    return ObjectArray(header=Header(stamp=stamp, frame_id=frame), followed_id=1, objects=[person])


@pytest.fixture
def follower(ros):
    node = runpy.run_path(str(EXAMPLE))["Follower"]()
    node.on_static_transforms(link("odom", "base_link"))
    with spinning(node) as spin:
        node.spin = spin
        yield node


@pytest.mark.parametrize(("seconds_ahead", "drives"), [(0.4, True), (-5, False), (3600, False)])
def test_the_follower_drives_only_on_stamps_near_its_own_clock(follower, seconds_ahead, drives):
    commands, spin = [], follower.spin
    follower.create_subscription(TwistStamped, "cmd_vel", commands.append, 100)
    # It says "stop" for as long as it hears nothing.
    assert spin(PATIENCE, lambda: commands)
    stamp = (follower.get_clock().now() + Duration(seconds=seconds_ahead)).to_msg()
    follower.on_objects(person_at(stamp))
    assert spin(PATIENCE, lambda: stamp in [command.header.stamp for command in commands])
    (answer,) = [command for command in commands if command.header.stamp == stamp]
    assert (answer.twist.linear.x > 0) == drives
    assert spin(PATIENCE, lambda: commands[-1] is not answer)
    assert commands[-1].twist.linear.x == 0


@pytest.mark.parametrize(("unseen", "speed"), [(0.0, 1.0), (0.75, 0.5), (1.5, 0.0)])
def test_it_steers_through_a_chain_and_slows_while_the_person_is_unseen(follower, unseen, speed):
    follower.on_transforms(link("odom", "base_footprint", x=1.0, yaw=math.pi / 2))
    follower.on_static_transforms(link("base_footprint", "base_link", x=0.5))
    (person,) = person_at(Header().stamp, x=1.0, y=4.0, seconds_unseen=unseen).objects
    assert follower.steering(person) == pytest.approx((speed, 0))


@pytest.mark.parametrize(
    ("transforms", "fields", "words"),
    [
        (link("odom", "base_link"), {}, "is old"),
        (None, {"frame": "camera"}, "fixed_frame:=odom"),
        (None, {"has_position": False}, "no position"),
        (None, {"id": 2}, "no followed target"),
    ],
)
def test_it_knows_what_it_lacks(follower, transforms, fields, words):
    if transforms:
        follower.on_transforms(transforms)
    ahead = follower.get_clock().now() + Duration(seconds=0.4)
    follower.on_objects(person_at(ahead.to_msg(), **fields))
    assert words in follower.lack


def test_the_fixed_frame_may_be_on_another_branch_and_names_may_have_a_slash(follower):
    follower.on_static_transforms(link("/world", "/odom", x=1.0, yaw=math.pi / 2))
    follower.on_static_transforms(link("world", "/base_link", x=3.0))
    place, heading = follower.base_pose()
    assert [*place, heading] == pytest.approx([0, -2, 0, -math.pi / 2])


def test_one_stale_transform_is_dropped(follower):
    fresh, ahead = link("odom", "base_link", x=1.0), Duration(seconds=0.4)
    fresh.transforms[0].header.stamp = (follower.get_clock().now() + ahead).to_msg()
    follower.links.clear()
    follower.on_transforms(fresh)
    follower.on_transforms(link("odom", "base_link", x=9.0))
    assert follower.base_pose()[0] == pytest.approx([1, 0, 0])


def test_a_missing_link_is_named(follower):
    follower.on_static_transforms(link("chassis", "base_link"))
    with pytest.raises(LookupError, match="from base_link up to chassis, and not to odom"):
        follower.base_pose()


def test_a_robot_that_takes_a_plain_twist_gets_one(start):
    with start(command=(sys.executable, str(EXAMPLE))) as rig:
        commands = []
        rig.node.create_subscription(Twist, "cmd_vel", commands.append, 1)
        rig.wait(lambda: commands)
        assert commands[0] == Twist()


def test_a_lasting_lack_is_logged(follower, capfd):
    follower.create_subscription(TwistStamped, "cmd_vel", lambda _: None, 1)
    for _ in range(60):
        follower.on_tick()
    assert "not driving: nothing has come on kbf_tracker/objects" in capfd.readouterr().err
