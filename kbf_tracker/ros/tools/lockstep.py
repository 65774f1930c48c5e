"""Waiting for the answers of nodes in other processes, so that a slow machine drops no frame."""

import subprocess
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from rclpy.node import Node

from kbf_tracker.ros.runtime.spinning import Spin

_PATIENCE_SECONDS = 60
_CHECK_SECONDS = 0.5
# Far longer than a frame takes, so that a slow node seldom gets one twice.
_RESEND_SECONDS = 5.0
_QUEUE = 10


class Lockstep:
    """Listens to some `topics`, given with their message classes, that `processes` publish."""

    def __init__(
        self,
        node: Node,
        spin: Spin,
        topics: Mapping[str, type],
        processes: Sequence[subprocess.Popen[bytes]],
    ) -> None:
        self._spin, self._processes = spin, processes
        self._heard: dict[str, deque[Any]] = {name: deque(maxlen=_QUEUE) for name in topics}
        for name, kind in topics.items():
            node.create_subscription(kind, name, self._keeper(name), _QUEUE)
        for name in map(node.resolve_topic_name, topics):
            self.wait(partial(node.count_publishers, name), f"a publisher of {name}")

    def wait(self, until: Callable[[], object], awaited: str) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not self._spin(_CHECK_SECONDS, until):
            if time.monotonic() > deadline or any(p.poll() is not None for p in self._processes):
                raise ValueError(f"gave up waiting for {awaited}: see the nodes' messages above")

    def has_answers(self, stamp: Any) -> bool:
        return all(any(m.header.stamp == stamp for m in kept) for kept in self._heard.values())

    def answers(self, stamp: Any, resend: Callable[[], None]) -> list[Any]:
        """Each topic's next message with this stamp, in the order of the topics.

        `resend` repeats the question. Even a reliable topic loses what is published before both
        of its ends have found each other.
        """
        due = time.monotonic() + _RESEND_SECONDS

        def is_answered() -> bool:
            nonlocal due
            if self.has_answers(stamp):
                return True
            if time.monotonic() > due:
                resend()
                due = time.monotonic() + _RESEND_SECONDS
            return False

        self.wait(is_answered, f"answers on {', '.join(self._heard)}")
        answers = []
        for kept in self._heard.values():
            answers.append(next(message for message in kept if message.header.stamp == stamp))
            kept.clear()
        return answers

    def _keeper(self, name: str) -> Callable[[Any], None]:
        return lambda message: self._heard[name].append(message)
