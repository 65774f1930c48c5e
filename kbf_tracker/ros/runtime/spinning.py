"""Starting ROS, and running a node's callbacks until a signal comes."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from kbf_tracker.ros.runtime.process import stop_if_signalled

# Python runs its signal handlers only between two waits.
_LONGEST_WAIT = 0.2

Spin = Callable[..., bool]


@contextmanager
def ros_context() -> Iterator[None]:
    """rclpy without its own signal handlers, which would shut it down in the middle of a frame."""
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        hint = "a list holds one type, so write [10.0, 20.5] and not [10, 20.5]"
        advice = f" ({hint})" if "same type" in str(error) else ""
        raise ValueError(f"ROS refused to start{advice}: {error}") from None
    try:
        yield
    finally:
        rclpy.try_shutdown()


@contextmanager
def spinning(node: Node) -> Iterator[Spin]:
    """A function that runs the node's callbacks. The node is destroyed afterwards."""
    executor = SingleThreadedExecutor()
    executor.add_node(node)

    def spin(seconds: float = math.inf, until: Callable[[], object] = lambda: False) -> bool:
        """Whether `until` came true in time. Raises Stopped after a signal."""
        deadline = time.monotonic() + seconds
        stop_if_signalled()
        while not until():
            remaining = deadline - time.monotonic()
            if remaining <= 0:
                return False
            executor.spin_once(min(remaining, _LONGEST_WAIT))
            stop_if_signalled()
        return True

    try:
        yield spin
    finally:
        executor.shutdown()
        node.destroy_node()
