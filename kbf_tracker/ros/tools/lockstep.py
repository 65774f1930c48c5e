"""Waiting for the answers of nodes in other processes, so that a slow machine drops no frame."""

import subprocess
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rclpy.node import Node

from kbf_tracker.ros.runtime.spinning import Spin

_PATIENCE_SECONDS = 60
_CHECK_SECONDS = 0.5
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
        self.wait(lambda: all(node.count_publishers(node.resolve_topic_name(n)) for n in topics))

    def wait(self, until: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not self._spin(_CHECK_SECONDS, until):
            if time.monotonic() > deadline or any(p.poll() is not None for p in self._processes):
                raise ValueError("a node did not answer: see its messages above")

    def has_answers(self, stamp: Any) -> bool:
        return all(any(m.header.stamp == stamp for m in kept) for kept in self._heard.values())

    def answers(self, stamp: Any) -> list[Any]:
        """Each topic's next message with this stamp, in the order of the topics."""
        self.wait(lambda: self.has_answers(stamp))
        answers = []
        for kept in self._heard.values():
            answers.append(next(message for message in kept if message.header.stamp == stamp))
            kept.clear()
        return answers

    def _keeper(self, name: str) -> Callable[[Any], None]:
        return lambda message: self._heard[name].append(message)
