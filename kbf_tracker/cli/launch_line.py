"""The command that starts the node as a bag was replayed."""

import argparse
import shlex
from typing import Any

from kbf_tracker.io.replay import Replay
from kbf_tracker.io.replay.topics import info_beside


def launch_line(arguments: argparse.Namespace, source: Any, replay: Replay) -> str:
    """It leaves out what was found in the bag, and never worked."""
    inputs, pipeline, bag = replay.inputs, replay.pipeline, source.bag
    words: dict[str, Any] = {"image": source.topic.name}
    if inputs.info and inputs.info is not info_beside(bag, source.topic.name):
        words["camera_info"] = inputs.info.name
    if inputs.depth and (arguments.depth or pipeline.depth.was_used):
        words["depth"] = inputs.depth.name
        if inputs.depth_info and inputs.depth_info is not info_beside(bag, inputs.depth.name):
            words["depth_camera_info"] = inputs.depth_info.name
    if inputs.detector:
        words["detector"] = inputs.detector.name
    if pipeline.odometry.was_used:
        words["fixed_frame"] = pipeline.session.settings.fixed_frame
    moving, static = (
        f"/{topic.name.strip('/')}" if topic else "" for topic in inputs.transforms[:2]
    )
    if moving not in ("", "/tf"):
        words["tf"] = moving
    if static not in ("", f"{moving or '/tf'}_static"):
        words["tf_static"] = static
    if "/clock" in bag.topics:
        words["use_sim_time"] = "true"
    words |= {name: getattr(arguments, name) for name in ("config", "filter", "seed")}
    words |= {"targets_file": arguments.load_targets} | dict(arguments.set)
    if arguments.box:
        words["boxes"] = f"[{', '.join(f'{side:g}' for box in arguments.box for side in box)}]"
    given = (f"{name}:={shlex.quote(str(v))}" for name, v in words.items() if v not in (None, ""))
    return " ".join(["ros2 launch kbf_tracker track.launch.py", *given])
