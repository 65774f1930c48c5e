"""Lets Nav2 drive after the followed target of a running tracker."""

from ament_index_python import get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch_ros.actions import Node

from kbf_tracker.ros.follow_arguments import ARGUMENTS, planned_nodes
from launch import LaunchDescription


def start_nodes(context):
    nodes = planned_nodes(context.launch_configurations)
    if missing := {node["package"] for node in nodes} - get_packages_with_prefixes().keys():
        raise ValueError(
            f"{' and '.join(sorted(missing))} is not installed: the Following Server needs "
            "Nav2 1.3.13 or 1.5. With another Nav2, pass planner:=true"
        )
    return [Node(output="screen", **node) for node in nodes]


def generate_launch_description():
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    # The group keeps these defaults from reaching a file that includes this one.
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=start_nodes)])])
