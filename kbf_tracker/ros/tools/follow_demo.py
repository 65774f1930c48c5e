"""Closes the loop over DDS: a simulated robot, the tracker node, and what drives the robot."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import Image
from tqdm import tqdm

from kbf_msgs.msg import ObjectArray
from kbf_tracker.core.arrays import Array
from kbf_tracker.evaluation.walk import story
from kbf_tracker.evaluation.walk.outcome import Moment, draw_map, report
from kbf_tracker.io.images.encodings import decode_image
from kbf_tracker.io.video.writer import write_video
from kbf_tracker.ros.runtime.spinning import Spin, spinning
from kbf_tracker.ros.tools.child import TRACKER, ros_arguments, running
from kbf_tracker.ros.tools.drivers import Example, FollowingServer
from kbf_tracker.ros.tools.lockstep import Lockstep
from kbf_tracker.ros.tools.rviz import find_rviz
from kbf_tracker.ros.tools.simulated_robot import SimulatedRobot
from kbf_tracker.ros.tracker.conversions import time_message

_ANSWERS = {"kbf_tracker/objects": ObjectArray, "kbf_tracker/overlay": Image}
_RVIZ = sys.executable, "-c", "from kbf_tracker.ros.commands import open_rviz; open_rviz()"
_CONNECTING_SECONDS = 1.0


def follow(filter_name: str, out: Path, with_nav2: bool, with_rviz: bool) -> None:
    """Write the camera's overlay beside a map, and print how well the robot followed."""
    hall, moments, node = story.Hall(), [], Node("kbf_demo")
    common = {"use_sim_time": True, "fixed_frame": "odom"}
    settings = ros_arguments(common | {"filter": filter_name, "initial_boxes": story.first_box()})
    with ExitStack() as stack:
        spin = stack.enter_context(spinning(node))
        driver = FollowingServer(node) if with_nav2 else Example()
        append = stack.enter_context(write_video(out, story.RATE))
        if with_rviz:
            find_rviz()
            stack.enter_context(running(*_RVIZ, *ros_arguments(common)))
        processes = [
            stack.enter_context(running(*TRACKER, *settings, "--log-level", "warn")),
            # Only on this signal does ros2 launch end its nodes.
            stack.enter_context(running(*driver.program, stdout=sys.stderr, stop=signal.SIGINT)),
        ]
        robot = SimulatedRobot(node, hall)
        lockstep = Lockstep(node, spin, _ANSWERS | driver.answers, processes)
        if with_rviz:
            lockstep.wait(lambda: node.count_subscribers("/kbf_tracker/markers"), "RViz")
        _connect(spin, robot, lockstep, driver)
        steps = _walk(spin, robot, lockstep, driver, 1 / story.RATE if with_rviz else 0.0)
        for moment, overlay in tqdm(steps, total=story.RATE * story.SECONDS, disable=None):
            moments.append(moment)
            append(np.hstack([overlay, draw_map(hall, moments)]))
    print(*report(moments), f"wrote {out}", sep="\n")


def _connect(spin: Spin, robot: SimulatedRobot, lockstep: Lockstep, driver: Any) -> None:
    """The story stands still until a frame has gone all the way round, with its transforms."""

    def is_connected() -> bool:
        stamp = time_message(robot.sense(0.0).stamp)
        if not spin(_CONNECTING_SECONDS, lambda: lockstep.has_answers(stamp)):
            return False
        _, position, _ = _estimate(lockstep.answers(stamp, robot.publish)[0])
        return bool(np.isfinite(position).all()) and driver.is_ready

    for sensor in robot.sensors:
        lockstep.wait(sensor.get_subscription_count, f"a subscriber of {sensor.topic_name}")
    spin(_CONNECTING_SECONDS)
    lockstep.wait(is_connected, "the walker's first position, and a command for the robot")


def _walk(
    spin: Spin, robot: SimulatedRobot, lockstep: Lockstep, driver: Any, shortest_step: float
) -> Iterator[tuple[Moment, Array]]:
    for number in range(story.RATE * story.SECONDS):
        began = time.monotonic()
        stamp, seconds, then = robot.sense(number / story.RATE)
        answers = lockstep.answers(time_message(stamp), robot.publish)
        robot.drive(driver.command(spin, answers))
        status, *estimate = _estimate(answers[0])
        yield Moment(seconds, then, status, *then.in_hall(*estimate)), decode_image(answers[1])
        spin(began + shortest_step - time.monotonic())


def _estimate(objects: Any) -> tuple[str, Array, Array]:
    (walker,) = objects.objects
    is_known = walker.has_position and objects.header.frame_id == "odom"
    vectors = walker.pose.pose.position, walker.twist.twist.linear
    position, velocity = np.where(is_known, [[one.x, one.y] for one in vectors], np.nan)
    return walker.status, position, velocity
