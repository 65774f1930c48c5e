"""One tracker on one camera, with a player, RViz and the selector window if they are asked for."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from kbf_tracker.ros.launch_arguments import ARGUMENTS, planned_nodes
from launch import LaunchDescription


def start_nodes(context):
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    return [Node(package="kbf_tracker", output="screen", **node) for node in planned_nodes(given)]


def generate_launch_description():
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start_nodes)])
