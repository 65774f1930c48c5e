"""The executables. They import ROS late, so that a missing part gets a line of advice."""

import importlib
import sys
from typing import NoReturn

from kbf_tracker.io.libraries.memory import is_out_of_memory
from kbf_tracker.ros.runtime.process import Stopped, catch_signals, tune_for_large_images

_BUILD_MESSAGES = (
    "kbf_msgs is not built. In your workspace, run "
    "`colcon build --base-paths src src/kbf_tracker/kbf_msgs` and source install/setup.bash; "
    "or start this through scripts/env."
)
_SOURCE_ROS = "ROS 2 was not found. Source its setup.bash, or start this through scripts/env."


def tracker_node() -> NoReturn:
    run("tracker.node")


def player_node() -> NoReturn:
    run("tools.player")


def selector_node() -> NoReturn:
    run("tools.selector")


def open_rviz() -> NoReturn:
    run("tools.rviz")


def nav2_goal() -> NoReturn:
    run("tools.nav2_goal")


def run(module: str) -> NoReturn:
    """Call `main` of a module in this package with ROS started, and exit."""
    catch_signals()
    tune_for_large_images()
    _require("rclpy.node", "Node", _SOURCE_ROS)
    _require("kbf_msgs.msg", "TrackArray", _BUILD_MESSAGES)
    from kbf_tracker.ros.runtime.spinning import ros_context

    try:
        with ros_context():
            importlib.import_module(f"{__package__}.{module}").main()
    except Stopped:
        pass
    except (ValueError, OSError) as error:
        sys.exit(f"kbf_tracker: {error}")
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        sys.exit("kbf_tracker: out of memory: use smaller frames, or lower history_frames")
    sys.exit(0)


def _require(module: str, attribute: str, advice: str) -> None:
    """From the repository's root, kbf_msgs.msg imports even if unbuilt: as an empty folder."""
    try:
        getattr(importlib.import_module(module), attribute)
    except (ImportError, AttributeError):
        sys.exit(f"kbf_tracker: {advice}")
