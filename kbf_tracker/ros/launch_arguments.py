"""The arguments of track.launch.py, and the nodes that they ask for."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from kbf_tracker import Box
from kbf_tracker.core.parameters import describe
from kbf_tracker.io.configuration.parameter_file import from_text
from kbf_tracker.io.configuration.presets import find_config
from kbf_tracker.pipeline.session import PARAMETERS
from kbf_tracker.pipeline.settings import NodeSettings

# Name: default, description.
_OWN = {
    "image": ("image", "The camera's Image or CompressedImage topic."),
    "camera_info": ("", "Its CameraInfo topic, if that is not beside the image."),
    "depth": ("", "A depth topic, for 3D positions."),
    "depth_camera_info": ("", "Its CameraInfo topic, if that is not beside it."),
    "tf": ("", "The topic that stands for /tf. With tf:=tf it is in the namespace, as in Nav2."),
    "tf_static": ("", "The topic that stands for /tf_static, if that is not beside tf."),
    "detector": ("", "A Detection2DArray topic whose detections start targets."),
    "filter": ("", "The filter, if not that of the config."),
    "config": ("default", "A parameter file, or the name of a shipped one."),
    "boxes": ("", "[x, y, width, height, ...] of the targets in the first frame."),
    "namespace": ("", "The namespace of all the nodes."),
    "use_sim_time": ("", "Follow /clock. By default true with a source, else false."),
    "source": ("", "A bag, a video or a folder of frames to play as the camera."),
    "topic": ("", "The source bag's image topic, if it has several."),
    "loop": ("false", "Play the source over and over."),
    "rviz": ("false", "Open RViz: the world's view with a fixed_frame, else the camera's."),
    "rviz_config": ("", "An RViz file of your own, to open in place of those."),
    "selector": ("false", "Open a window in which to drag boxes round targets."),
}
# Every parameter is an argument. These are the ones that `--show-args` lists.
_LISTED = [*describe(NodeSettings), "seed", *(n for n in PARAMETERS if n.startswith("detection_"))]
ARGUMENTS = _OWN | {name: ("", PARAMETERS[name].help) for name in _LISTED}
# An including launch file's arguments of these names are its own, unless it passes them on.
NOT_INHERITED = {"config", *PARAMETERS} - {"filter"}


def planned_nodes(arguments: Mapping[str, str]) -> list[dict[str, Any]]:
    """The keywords of each launch_ros Node, the tracker's first, or a ValueError."""
    given = {name: default for name, (default, _) in ARGUMENTS.items()} | dict(arguments)
    simulated = given["use_sim_time"] and read(given, "use_sim_time", flag)
    clock = {"use_sim_time": simulated if given["use_sim_time"] else bool(given["source"])}
    windows = [_rviz(given, clock)] if read(given, "rviz", flag) else []
    if read(given, "selector", flag):
        windows.append({"executable": "selector_node"})
    nodes = [_tracker(given, clock), *([_player(given, windows)] if given["source"] else [])]
    nodes += windows
    return [node | {"namespace": given["namespace"]} for node in nodes]


def parse_boxes(text: str) -> list[Box]:
    """Numbers between commas or spaces, with or without brackets, four to a box."""
    try:
        numbers = [float(word) for word in text.translate(str.maketrans("[](),", " " * 5)).split()]
        return NodeSettings(initial_boxes=tuple(numbers)).boxes
    except ValueError:
        raise ValueError(
            f"the box {text} is not numbers in fours: give x, y, width, height for each target, "
            "with sides of at least one pixel"
        ) from None


def read(given: Mapping[str, str], name: str, parse: Callable[[str], Any]) -> Any:
    try:
        return parse(given[name])
    except ValueError as error:
        raise ValueError(f"{name}:={given[name]} is refused: {error}") from None


def _tracker(given: Mapping[str, str], clock: dict[str, Any]) -> dict[str, Any]:
    chosen = {n: read(given, n, partial(_value, n)) for n in PARAMETERS if given.get(n)}
    if boxes := read(given, "boxes", parse_boxes):
        chosen["initial_boxes"] = [number for box in boxes for number in box]
    topics = {name: given[name] for name in ("image", "camera_info", "depth", "depth_camera_info")}
    topics |= {"~/detector": given["detector"], **dict(transform_topics(given))}
    # launch_ros cannot pass an empty list.
    values = {name: value for name, value in chosen.items() if value != []}
    return {
        "executable": "tracker_node",
        "name": "kbf_tracker",
        "parameters": [read(given, "config", _config), clock | values],
        "remappings": [(name, topic) for name, topic in topics.items() if topic],
    }


def transform_topics(given: Mapping[str, str]) -> list[tuple[str, str]]:
    static = given["tf_static"] or (given["tf"] and f"{given['tf']}_static")
    # A camera's driver may know nothing of the robot's namespace. No remapping applies twice.
    topics = {"/tf": given["tf"], "/tf_static": static, "shared_tf_static": static and "/tf_static"}
    return [(name, topic) for name, topic in topics.items() if topic]


def _value(name: str, text: str) -> Any:
    """Of the declared type, since ROS refuses a list that mixes 10 with 20.5."""
    declared = PARAMETERS[name]
    value = declared.coerce(text) if declared.kind is str else from_text(declared, text)
    return list(value) if isinstance(value, tuple) else value


def _rviz(given: Mapping[str, str], clock: dict[str, Any]) -> dict[str, Any]:
    own = given["rviz_config"] and read(given, "rviz_config", existing_file)
    chosen = {"fixed_frame": given["fixed_frame"], "config": own}
    return {
        "executable": "open_rviz",
        "parameters": [clock | {name: value for name, value in chosen.items() if value}],
        "remappings": transform_topics(given),
    }


def _player(given: Mapping[str, str], windows: list[dict[str, Any]]) -> dict[str, Any]:
    source, loop = read(given, "source", _recording), read(given, "loop", flag)
    values = {"source": source, "topic": given["topic"], "loop": loop, "viewers": len(windows)}
    return {
        "executable": "player_node",
        "parameters": [values],
        "remappings": [("image", given["image"]), *transform_topics(given)],
    }


def _recording(text: str) -> str:
    source = Path(text).expanduser().absolute()
    if not source.exists():
        raise ValueError(f"{source} does not exist; give a bag, a video or a folder")
    return str(source)


def existing_file(text: str) -> str:
    path = Path(text).expanduser().absolute()
    if not path.is_file():
        raise ValueError(f"{path} is not a file; give the path of one")
    return str(path)


def _config(name: str) -> str:
    return str(find_config(Path(name).expanduser()).absolute())


def flag(text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise ValueError("it is neither true nor false")
    return text.lower() in ("true", "1")
