"""The arguments of follow.launch.py, and the nodes that they ask for."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kbf_tracker.io.configuration.presets import config_file
from kbf_tracker.ros.launch_arguments import existing_file, flag, read, transform_topics

_SERVER = "following_server"

# Name: default, description.
ARGUMENTS = {
    "namespace": ("", "The namespace of the tracker and of Nav2."),
    "use_sim_time": ("false", "Follow /clock."),
    "tf": ("", "The topic that stands for /tf. With tf:=tf it is in the namespace, as in Nav2."),
    "tf_static": ("", "The topic that stands for /tf_static, if that is not beside tf."),
    "start_server": ("true", "Start the Following Server. Nav2's own launch file may have."),
    "server_config": ("", "A parameter file whose values replace those that are shipped."),
    "stamped": ("", "Whether cmd_vel is a TwistStamped. By default, as is usual in this Nav2."),
    "planner": ("false", "Follow through the planner of a running Nav2, which avoids obstacles."),
    "behavior_tree": ("", "The planner's behavior tree, in place of the shipped one."),
}


def planned_nodes(arguments: Mapping[str, str]) -> list[dict[str, Any]]:
    """The keywords of each launch_ros Node, or a ValueError."""
    given = {name: arguments.get(name) or default for name, (default, _) in ARGUMENTS.items()}
    clock, goal = {"use_sim_time": read(given, "use_sim_time", flag)}, {}
    if read(given, "planner", flag):
        goal["behavior_tree"] = _file(given, "behavior_tree") or _shipped("follow.xml")
    nodes = [{"package": "kbf_tracker", "executable": "nav2_goal", "parameters": [clock | goal]}]
    if not goal and read(given, "start_server", flag):
        nodes += _server(given, clock)
    return [node | {"namespace": given["namespace"]} for node in nodes]


def _server(given: Mapping[str, str], clock: dict[str, Any]) -> list[dict[str, Any]]:
    files = filter(None, [_shipped("following.yaml"), _file(given, "server_config")])
    stamped = {"enable_stamped_cmd_vel": read(given, "stamped", flag)} if given["stamped"] else {}
    return [
        {
            "package": "opennav_following",
            "executable": "opennav_following",
            "name": _SERVER,
            "parameters": [*files, clock | stamped],
            "remappings": transform_topics(given),
        },
        {
            "package": "nav2_lifecycle_manager",
            "executable": "lifecycle_manager",
            "name": "lifecycle_manager_following",
            "parameters": [clock | {"autostart": True, "node_names": [_SERVER]}],
        },
    ]


def _file(given: Mapping[str, str], name: str) -> str:
    return given[name] and read(given, name, existing_file)


def _shipped(name: str) -> str:
    return str(config_file(str(Path("nav2", name))))
