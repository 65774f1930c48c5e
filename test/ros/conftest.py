import importlib.util
import os
from contextlib import ExitStack

import pytest

from kbf_tracker.ros.runtime.process import isolate, tune_for_large_images

if "CI" not in os.environ and not importlib.util.find_spec("rclpy"):
    pytest.skip("rclpy is not installed: run scripts/test", allow_module_level=True)

# Messages then check the type and range of every field, as they always do on Humble.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

from rig import started_rig

from kbf_tracker.ros.runtime.spinning import ros_context


@pytest.fixture(scope="session")
def ros():
    isolate()
    tune_for_large_images()
    with ros_context():
        yield


@pytest.fixture(scope="session")
def living_rig(ros):
    """A function that gives the shared node, and replaces it if a test has killed it."""
    rigs = []
    with ExitStack() as processes:

        def living():
            if not rigs or rigs[-1].process.poll() is not None:
                rigs.append(processes.enter_context(started_rig()))
            return rigs[-1]

        yield living


@pytest.fixture
def rig(living_rig):
    """A running node with default parameters that has seen nothing. Its process is reused."""
    rig = living_rig()
    with rig.borrowed():
        yield rig


@pytest.fixture
def start(ros):
    """For a test that needs a process of its own: `with start(parameters) as rig`."""
    return started_rig
