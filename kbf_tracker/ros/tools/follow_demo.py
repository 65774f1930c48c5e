"""Closes the loop over DDS: a simulated robot, the tracker node and examples/follower.py."""

import sys
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import TwistStamped
from rclpy.node import Node
from sensor_msgs.msg import Image
from std_msgs.msg import Header
from tqdm import tqdm

from kbf_msgs.msg import ObjectArray
from kbf_tracker.core.arrays import Array
from kbf_tracker.evaluation.walk import story
from kbf_tracker.evaluation.walk.outcome import Moment, draw_map, report
from kbf_tracker.io.images.encodings import decode_image
from kbf_tracker.io.video.writer import write_video
from kbf_tracker.pipeline.stamps import NANOSECONDS
from kbf_tracker.ros.runtime.spinning import Spin, spinning
from kbf_tracker.ros.tools.child import TRACKER, ros_arguments, running
from kbf_tracker.ros.tools.lockstep import Lockstep
from kbf_tracker.ros.tools.simulated_robot import SimulatedRobot
from kbf_tracker.ros.tracker.conversions import time_message

_FOLLOWER = Path(__file__).resolve().parents[3] / "examples/follower.py"
_ANSWERS = {
    "kbf_tracker/objects": ObjectArray,
    "kbf_tracker/overlay": Image,
    "cmd_vel": TwistStamped,
}
_CONNECTING_SECONDS = 1.0


def follow(filter_name: str, out: Path) -> None:
    """Write the camera's overlay beside a map, and print how well the robot followed."""
    if not _FOLLOWER.is_file():
        raise ValueError(f"{_FOLLOWER} is missing: run this demo in a checkout")
    clock, hall, moments = {"use_sim_time": True}, story.Hall(), []
    chosen = {"filter": filter_name, "fixed_frame": "odom", "initial_boxes": story.first_box()}
    settings = ros_arguments(clock | chosen)
    node = Node("kbf_demo")
    with (
        write_video(out, story.RATE) as append,
        running(*TRACKER, *settings, "--log-level", "warn") as tracker,
        running(sys.executable, str(_FOLLOWER), *ros_arguments(clock)) as follower,
        spinning(node) as spin,
    ):
        robot = SimulatedRobot(node, hall)
        steps = _walk(spin, robot, Lockstep(node, spin, _ANSWERS, [tracker, follower]))
        for moment, overlay in tqdm(steps, total=story.RATE * story.SECONDS, disable=None):
            moments.append(moment)
            append(np.hstack([overlay, draw_map(hall, moments)]))
    print(*report(moments), f"wrote {out}", sep="\n")


def _walk(spin: Spin, robot: SimulatedRobot, lockstep: Lockstep) -> Iterator[tuple[Moment, Array]]:
    headers = (
        Header(stamp=time_message(number * NANOSECONDS // story.RATE), frame_id="camera")
        for number in count(story.RATE)
    )

    def is_connected() -> bool:
        """The story stands still until a frame has gone all the way round, with its transforms."""
        header = next(headers)
        sense = partial(robot.sense, header, 0.0)
        sense()
        if not spin(_CONNECTING_SECONDS, lambda: lockstep.has_answers(header.stamp)):
            return False
        _, position, _ = _estimate(lockstep.answers(header.stamp, sense)[0])
        return bool(np.isfinite(position).all())

    for sensor in robot.sensors:
        lockstep.wait(sensor.get_subscription_count, f"a subscriber of {sensor.topic_name}")
    spin(_CONNECTING_SECONDS)
    lockstep.wait(is_connected, "the walker's first position")
    for number in range(story.RATE * story.SECONDS):
        header, seconds = next(headers), number / story.RATE
        sense = partial(robot.sense, header, seconds)
        sense()
        objects, overlay, command = lockstep.answers(header.stamp, sense)
        estimate = _estimate(objects)
        yield Moment(seconds, robot.place, robot.speed, *estimate), decode_image(overlay)
        robot.drive(command.twist, 1 / story.RATE)


def _estimate(objects: Any) -> tuple[str, Array, Array]:
    (walker,) = objects.objects
    is_known = walker.has_position and objects.header.frame_id == "odom"
    vectors = walker.pose.pose.position, walker.twist.twist.linear
    position, velocity = np.where(is_known, [[one.x, one.y] for one in vectors], np.nan)
    return walker.status, position, velocity
