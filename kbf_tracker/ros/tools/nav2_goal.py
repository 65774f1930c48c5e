"""A node that gives Nav2 a goal for as long as the tracker knows where the followed target is."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from rclpy.node import Node
from std_msgs.msg import Header

from kbf_tracker.core.parameters import Settings, describe, parameter
from kbf_tracker.ros.runtime import parameters
from kbf_tracker.ros.runtime.spinning import spinning

_POSE = "kbf_tracker/followed_pose"
_PERIOD = 0.5
# A request is lost if it is sent before both sides have found each other.
_ANSWER_SECONDS = 3.0
_QUIET_SECONDS, _REPEAT_SECONDS = 5.0, 10.0


@dataclass(frozen=True)
class GoalSettings(Settings):
    behavior_tree: str = parameter("", "With this file, use the planner and no Following Server.")


class GoalKeeper:
    """On a pose, it sends the goal that `goal_at` makes of it, unless one is under way.

    With `renews`, it replaces that one too. Without a pose it sends nothing.
    """

    def __init__(
        self, node: Node, kind: Any, name: str, goal_at: Callable[[Any], Any], renews: bool
    ) -> None:
        self._node, self._name, self._goal_at, self._renews = node, name, goal_at, renews
        self._client = ActionClient(node, kind, name)
        self._request: Any = None
        self._handle: Any = None
        self._sent_at, self._asked_at, self._started_at = -_PERIOD, 0.0, time.monotonic()
        node.create_subscription(PoseStamped, _POSE, self._on_pose, 1)

    @property
    def is_idle(self) -> bool:
        return self._handle is None and self._request is None

    def cancel(self) -> None:
        """End the goal for good. Nav2 would go on driving without this node."""
        self._goal_at = lambda _: None
        if self._handle:
            self._handle.cancel_goal_async()

    def _on_pose(self, pose: PoseStamped) -> None:
        now, steady = self._node.get_clock().now().nanoseconds / 1e9, time.monotonic()
        if not self._client.server_is_ready():
            # A server that has died ends no goal.
            self._handle = self._request = None
            if steady > self._started_at + _QUIET_SECONDS:
                self._warn(f"nobody serves the action {self._name}: start Nav2, and see its log")
            return
        is_asking = self._request is not None and steady < self._asked_at + _ANSWER_SECONDS
        if is_asking or (self._handle and not self._renews) or 0 <= now - self._sent_at < _PERIOD:
            return
        if (goal := self._goal_at(pose)) is not None:
            self._sent_at, self._asked_at = now, steady
            self._request = self._client.send_goal_async(goal)
            self._request.add_done_callback(self._on_answer)

    def _on_answer(self, request: Any) -> None:
        handle, self._request = request.result(), None
        if not handle.accepted:
            self._warn(f"{self._name} refused the goal: is its server active?")
            return
        self._handle = handle
        handle.get_result_async().add_done_callback(lambda end: self._on_end(handle, end.result()))

    def _on_end(self, handle: Any, end: Any) -> None:
        # A goal that is being replaced is aborted too.
        if handle is self._handle and not self._request and end.status == GoalStatus.STATUS_ABORTED:
            reason = getattr(end.result, "error_msg", "") or "see its log"
            self._warn(f"Nav2 has given up ({reason}); the next pose starts it again")
        if handle is self._handle:
            self._handle = None

    def _warn(self, text: str) -> None:
        self._node.get_logger().warning(text, throttle_duration_sec=_REPEAT_SECONDS)


def keeper_for(node: Node, settings: GoalSettings) -> GoalKeeper:
    if not settings.behavior_tree:
        follow = _action("FollowObject", "it needs Nav2 1.3.13 or 1.5; or pass planner:=true")
        goal = follow.Goal(pose_topic=node.resolve_topic_name(_POSE))
        return GoalKeeper(node, follow, "follow_object", lambda _: goal, renews=False)
    navigate = _action("NavigateToPose", "sudo apt install ros-$ROS_DISTRO-navigation2")

    def goal_at(pose: PoseStamped) -> Any:
        # Without a stamp the newest transform counts, so the goal outlives TF's buffer.
        timeless = PoseStamped(header=Header(frame_id=pose.header.frame_id), pose=pose.pose)
        return navigate.Goal(pose=timeless, behavior_tree=settings.behavior_tree)

    return GoalKeeper(node, navigate, "navigate_to_pose", goal_at, renews=True)


def _action(name: str, remedy: str) -> Any:
    try:
        from nav2_msgs import action

        return getattr(action, name)
    except (ImportError, AttributeError):
        raise ValueError(f"nav2_msgs/action/{name} was not found: {remedy}") from None


def main() -> None:
    node = Node("kbf_nav2_goal")
    with spinning(node) as spin:
        values = parameters.declare(node, describe(GoalSettings), read_only=True)
        keeper = keeper_for(node, GoalSettings(**values))
        node.get_logger().info(f"following whoever is on {node.resolve_topic_name(_POSE)}")
        try:
            spin()
        finally:
            # `spin` no longer runs after a signal.
            deadline = time.monotonic() + _ANSWER_SECONDS
            while not keeper.is_idle and time.monotonic() < deadline:
                keeper.cancel()
                node.executor.spin_once(0.1)
