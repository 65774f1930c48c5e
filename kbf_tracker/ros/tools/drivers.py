"""What may drive the simulated robot: the example follower, or Nav2's Following Server."""

import shutil
import sys
from pathlib import Path
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node

from kbf_tracker.ros.runtime.spinning import Spin
from kbf_tracker.ros.tools.child import ros_arguments

_FOLLOWER = Path(__file__).resolve().parents[3] / "examples/follower.py"
# A little longer than two of the server's periods. It is silent while it has no goal.
_SERVER_SECONDS = 0.12


class Example:
    """It answers each frame, so its command is one of the `answers` that the demo waits for."""

    def __init__(self) -> None:
        if not _FOLLOWER.is_file():
            raise ValueError(f"{_FOLLOWER} is missing: run this demo in a checkout")
        self.program = [sys.executable, str(_FOLLOWER), *ros_arguments({"use_sim_time": True})]
        self.answers: dict[str, type] = {"cmd_vel": TwistStamped}
        self.is_ready = True

    def command(self, spin: Spin, answers: list[Any]) -> Twist:
        return answers[-1].twist


class FollowingServer:
    """It keeps its own pace. The robot has no watchdog, so the last command stands."""

    def __init__(self, node: Node) -> None:
        if (ros2 := shutil.which("ros2")) is None:
            raise ValueError("--nav2 needs ros2 launch and Nav2: source your ROS 2 installation")
        self.program = [ros2, "launch", "--noninteractive", "kbf_tracker", "follow.launch.py"]
        self.program += ["use_sim_time:=true", "stamped:=true"]
        self.answers: dict[str, type] = {}
        self._last: Any = None
        node.create_subscription(TwistStamped, "cmd_vel", self._keep, 1)

    @property
    def is_ready(self) -> bool:
        return self._last is not None

    def command(self, spin: Spin, answers: list[Any]) -> Twist:
        before = self._last
        spin(_SERVER_SECONDS, lambda: self._last is not before)
        return self._last.twist

    def _keep(self, command: TwistStamped) -> None:
        self._last = command
