"""Parameter declarations as ROS parameters."""

import sys
from collections.abc import Callable, Mapping
from typing import Any, get_args

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter as RosParameter

from kbf_tracker.core.parameters import Parameter, unknown_parameter
from kbf_tracker.pipeline.settings import ROS_PARAMETERS

_ARRAY_TYPES = {
    int: RosParameter.Type.INTEGER_ARRAY,
    float: RosParameter.Type.DOUBLE_ARRAY,
    str: RosParameter.Type.STRING_ARRAY,
}


def declare(
    node: Node,
    declared: Mapping[str, Parameter],
    read_only: bool = False,
    complete: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> dict[str, Any]:
    """Declare them on the node. Returns their values, or raises ValueError.

    `complete` may add values to those that the node was started with.
    """
    given = {}
    # rclpy's public way to these, declaring them automatically, fails on an empty list.
    for name, override in node._parameter_overrides.items():
        if name in declared:
            given[name] = declared[name].coerce(value_of(override))
        elif name not in ROS_PARAMETERS:
            node.get_logger().warning(f"ignoring {unknown_parameter(name, declared)}")
    values = {name: item.default for name, item in declared.items()} | complete(given)
    for name, item in declared.items():
        value = list(values[name]) if isinstance(values[name], tuple) else values[name]
        node.declare_parameter(name, value, _descriptor(item, read_only), ignore_override=True)
        if value == []:
            assign(node, item, ())
    return values


def assign(node: Node, item: Parameter, value: Any) -> None:
    """Set a parameter. A list is given its type, since rclpy takes an empty one for bytes."""
    if isinstance(value, tuple):
        array_type = _ARRAY_TYPES[get_args(item.kind)[0]]
        node.set_parameters([RosParameter(item.name, array_type, list(value))])
    else:
        node.set_parameters([RosParameter(item.name, value=value)])


def value_of(parameter: RosParameter) -> Any:
    """An empty list reaches a node as a parameter without a value."""
    return () if parameter.value is None else parameter.value


def _descriptor(item: Parameter, read_only: bool) -> ParameterDescriptor:
    # Dynamic typing lets 5 stand for 5.0. The declaration checks the type in its place.
    descriptor = ParameterDescriptor(
        description=f"{item.help} [{item.unit}]" if item.unit else item.help,
        additional_constraints=f"one of {', '.join(item.choices)}" if item.choices else "",
        dynamic_typing=True,
        read_only=read_only,
    )
    if item.kind in (int, float) and (item.low, item.high) != (None, None):
        largest = sys.maxsize if item.kind is int else sys.float_info.max
        bounds = {
            "from_value": item.kind(-largest if item.low is None else item.low),
            "to_value": item.kind(largest if item.high is None else item.high),
        }
        if item.kind is int:
            descriptor.integer_range = [IntegerRange(**bounds)]
        else:
            descriptor.floating_point_range = [FloatingPointRange(**bounds)]
    return descriptor
