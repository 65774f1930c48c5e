"""The arguments of track.launch.py, and the nodes that they ask for."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kbf_tracker import Box
from kbf_tracker.io.presets import find_config
from kbf_tracker.pipeline.settings import NodeSettings

# Name: default, description.
ARGUMENTS = {
    "image": ("image", "The camera's Image or CompressedImage topic."),
    "camera_info": ("", "Its CameraInfo topic, if that is not beside the image."),
    "depth": ("", "A depth topic aligned with the image, for 3D positions."),
    "detector": ("", "A Detection2DArray topic whose detections start targets."),
    "filter": ("", "The filter, if not that of the config."),
    "config": ("default", "A parameter file, or the name of a shipped one."),
    "boxes": ("", "[x, y, width, height, ...] of the targets in the first frame."),
    "namespace": ("", "The namespace of all the nodes."),
    "use_sim_time": ("", "Follow /clock. By default true with a source, else false."),
    "source": ("", "A bag, a video or a folder of frames to play as the camera."),
    "topic": ("", "The source bag's image topic, if it has several."),
    "loop": ("false", "Play the source over and over."),
    "rviz": ("false", "Open RViz with the shipped config."),
    "selector": ("false", "Open a window in which to drag boxes round targets."),
}


def planned_nodes(given: Mapping[str, str]) -> list[dict[str, Any]]:
    """The keywords of each launch_ros Node, the tracker's first, or a ValueError."""
    simulated = _flag(given, "use_sim_time") if given["use_sim_time"] else bool(given["source"])
    clock = {"use_sim_time": simulated}
    nodes = [_tracker(given, clock)]
    if given["source"]:
        nodes.append(_player(given))
    if _flag(given, "rviz"):
        nodes.append({"executable": "open_rviz", "parameters": [clock]})
    if _flag(given, "selector"):
        nodes.append({"executable": "selector_node"})
    return [node | {"namespace": given["namespace"]} for node in nodes]


def parse_boxes(text: str) -> list[Box]:
    """Numbers between commas or spaces, with or without brackets, four to a box."""
    try:
        numbers = [float(word) for word in text.translate(str.maketrans("[](),", " " * 5)).split()]
    except ValueError:
        raise ValueError(f"the box {text} is not numbers: give x, y, width, height") from None
    return NodeSettings(initial_boxes=tuple(numbers)).boxes


def _tracker(given: Mapping[str, str], clock: dict[str, Any]) -> dict[str, Any]:
    # All floats, since ROS refuses a list that mixes 10 with 20.5.
    numbers = [number for box in parse_boxes(given["boxes"]) for number in box]
    chosen = {"filter": given["filter"], "initial_boxes": numbers}
    topics = {name: given[name] for name in ("image", "camera_info", "depth")}
    topics["~/detector"] = given["detector"]
    return {
        "executable": "tracker_node",
        "name": "kbf_tracker",
        "parameters": [_config(given["config"]), clock | {n: v for n, v in chosen.items() if v}],
        "remappings": [(name, topic) for name, topic in topics.items() if topic],
    }


def _player(given: Mapping[str, str]) -> dict[str, Any]:
    source = Path(given["source"]).expanduser().absolute()
    if not source.exists():
        raise ValueError(f"source:={source} does not exist: give a bag, a video or a folder")
    settings = {"source": str(source), "topic": given["topic"], "loop": _flag(given, "loop")}
    return {
        "executable": "player_node",
        "parameters": [settings],
        "remappings": [("image", given["image"])],
    }


def _config(name: str) -> str:
    return str(find_config(Path(name).expanduser()).absolute())


def _flag(given: Mapping[str, str], name: str) -> bool:
    if given[name].lower() not in ("true", "false", "1", "0"):
        raise ValueError(f"{name}:={given[name]} is neither true nor false")
    return given[name].lower() in ("true", "1")
