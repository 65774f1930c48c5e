"""One tracker on one camera, with a player, RViz and the selector window if they are asked for."""

import inspect

from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
)
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
from launch_ros.actions import Node

from kbf_tracker.core.parameters import unknown_parameter
from kbf_tracker.ros.launch_arguments import ARGUMENTS, NOT_INHERITED, planned_nodes
from launch import LaunchDescription


def passed_names(context):
    """The arguments that were passed to this very file, or None if that cannot be told.

    launch mixes them with those of every including file. Only the action that includes this one
    knows, and it is on the stack; the command line uses such an action too.
    """
    for frame in inspect.stack(context=0):
        include = frame.frame.f_locals.get("entity")
        if isinstance(include, IncludeLaunchDescription):
            names = (normalize_to_list_of_substitutions(n) for n, _ in include.launch_arguments)
            return {perform_substitutions(context, name) for name in names}
    return None


def start_nodes(context):
    passed, known = passed_names(context), NOT_INHERITED | ARGUMENTS.keys()
    wanted = known if passed is None else known - (NOT_INHERITED - passed)
    given = {name: text for name, text in context.launch_configurations.items() if name in wanted}
    unknown = [unknown_parameter(name, known) for name in sorted((passed or known) - known)]
    return [
        *(LogInfo(msg=f"ignoring a launch argument: {error}") for error in unknown),
        *(Node(package="kbf_tracker", output="screen", **node) for node in planned_nodes(given)),
    ]


def generate_launch_description():
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    # The group keeps these defaults from reaching a file that includes this one.
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=start_nodes)])])
