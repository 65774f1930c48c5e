"""Opens RViz on the tracker: the world's view if that has a fixed frame, or else the camera's."""

import shutil
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from rcl_interfaces.srv import GetParameters
from rclpy.node import Node

from kbf_tracker.core.parameters import Settings, describe, parameter
from kbf_tracker.io.bags.drawings import VIEW_FRAME
from kbf_tracker.io.configuration.presets import config_file
from kbf_tracker.ros.runtime import parameters
from kbf_tracker.ros.runtime.process import stop_if_signalled
from kbf_tracker.ros.runtime.spinning import Spin, spinning
from kbf_tracker.ros.tools.child import running
from kbf_tracker.ros.tracker.objects import frame_prefix

_TRACKER = "kbf_tracker"
_ATTEMPTS, _ATTEMPT_SECONDS, _POLL_SECONDS = 10, 1.0, 0.2


@dataclass(frozen=True)
class RvizSettings(Settings):
    fixed_frame: str = parameter("", "The frame of the world's view. By default the tracker's.")
    config: str = parameter("", "An RViz file of your own, which is opened as it is.")


def main() -> None:
    rviz = find_rviz()
    node = Node("kbf_open_rviz")
    with spinning(node) as spin:
        settings = RvizSettings(**parameters.declare(node, describe(RvizSettings), read_only=True))
        fixed_frame = settings.fixed_frame
        if not (fixed_frame or settings.config):
            fixed_frame = _trackers_fixed_frame(node, spin)
        view_frame = frame_prefix(node.resolve_topic_name(_TRACKER)) + VIEW_FRAME
    with tempfile.TemporaryDirectory(prefix="kbf_rviz_") as folder:
        config = settings.config or _copy_of_view(Path(folder), view_frame, fixed_frame)
        with running(rviz, "-d", str(config), *sys.argv[1:]) as process:
            while process.poll() is None:
                time.sleep(_POLL_SECONDS)
                stop_if_signalled()
    if process.returncode > 0:
        raise ValueError(f"rviz2 failed with status {process.returncode}: see its messages above")


def find_rviz() -> str:
    if (rviz := shutil.which("rviz2")) is None:
        raise ValueError("rviz2 was not found: sudo apt install ros-$ROS_DISTRO-rviz2")
    return rviz


def _copy_of_view(folder: Path, view_frame: str, fixed_frame: str) -> Path:
    """With these frames in it. On closing, RViz offers to overwrite the file that it has open."""
    shipped = config_file("world.rviz" if fixed_frame else "tracker.rviz")
    text = shipped.read_text("utf-8").replace(f"{_TRACKER}/{VIEW_FRAME}", view_frame)
    copy = folder / shipped.name
    copy.write_text(text.replace("Fixed Frame: odom", f"Fixed Frame: {fixed_frame}"), "utf-8")
    return copy


def _trackers_fixed_frame(node: Node, spin: Spin) -> str:
    """It may come from a parameter file. Nothing, if no tracker answers."""
    client = node.create_client(GetParameters, f"{_TRACKER}/get_parameters")
    for _ in range(_ATTEMPTS):
        # A request is lost until both sides have found each other, and a node may not be ready.
        answer = client.call_async(GetParameters.Request(names=["fixed_frame"]))
        if spin(_ATTEMPT_SECONDS, answer.done):
            if (values := answer.result().values) and values[0].type:
                return values[0].string_value.lstrip("/")
            spin(_ATTEMPT_SECONDS)
    return ""
