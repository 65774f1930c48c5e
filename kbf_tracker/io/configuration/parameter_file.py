"""The node's YAML parameter file, read without ROS."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, get_args

import yaml

from kbf_tracker.core.parameters import Parameter, describe, unknown_parameter
from kbf_tracker.core.targets.config import declared_parameters
from kbf_tracker.io.configuration.presets import find_config, preset_files
from kbf_tracker.io.files.text import read_lines
from kbf_tracker.pipeline.settings import ROS_PARAMETERS, NodeSettings

Values = dict[str, Any]

_SECTION = "ros__parameters"
_NODE_NAME = "kbf_tracker"
_MAX_BYTES = 1_000_000
_MAX_VALUES = 10_000


class ParameterFile(NamedTuple):
    """The tracker's parameters and the node's own, by dotted name."""

    tracker: Values
    node: Values


def read_parameters(path: Path) -> ParameterFile:
    """The values of a file, or of a preset by its name, checked as the node would.

    The file may also be a plain mapping of them.
    """
    path = find_config(path)
    own = _read(path)
    try:
        values = with_preset(own.tracker | own.node)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return ParameterFile({n: value for n, value in values.items() if n not in own.node}, own.node)


def with_preset(values: Values, undoing_others: bool = False) -> Values:
    """The values, over the tracker's from the shipped file that their `apply_preset` names.

    With `undoing_others`, whatever only other presets set goes back to its default.
    """
    name = values.get("apply_preset")
    if name is None or (name == "default" and not undoing_others):
        return values
    files = preset_files()
    if not isinstance(name, str) or name not in files:
        raise ValueError(
            f"parameter 'apply_preset' cannot be {name!r}: give one of {', '.join(files)}"
        )
    declared, others = declared_parameters(), files.values() if undoing_others else ()
    preset = {key: declared[key].default for path in others for key in _read(path).tracker}
    preset |= _read(files[name]).tracker
    return {key: value for key, value in preset.items() if key != "seed"} | values


def _read(path: Path) -> ParameterFile:
    text = "\n".join(read_lines(path, _MAX_BYTES))
    ours, nodes = declared_parameters(), describe(NodeSettings)
    declared = ours | nodes
    try:
        values = {}
        for name, value in _our_section(_sections(text), set(declared)).items():
            if name in declared:
                values[name] = _converted(declared[name], value)
            elif name not in ROS_PARAMETERS and not name.startswith("qos_overrides."):
                raise unknown_parameter(name, declared)
        of_node = {name: values[name] for name in nodes if name in values}
        NodeSettings(**of_node)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return ParameterFile({name: values[name] for name in ours if name in values}, of_node)


def from_text(declared: Parameter, text: str) -> Any:
    """A value as it is typed on a command line. A list needs no brackets."""
    if declared.kind is str and not text:
        return declared.coerce(text)
    is_bare_list = get_args(declared.kind) and not text.startswith("[")
    return _converted(declared, _load(f"[{text}]" if is_bare_list else text))


def _load(text: str) -> Any:
    try:
        return yaml.safe_load(text)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or "remove any unusual characters"
        raise ValueError(
            f"not valid YAML{f' in line {mark.line + 1}' if mark else ''}: {problem}"
        ) from None


def _converted(declared: Parameter, value: Any) -> Any:
    """ROS reads 1e-3 as a number, where PyYAML leaves text."""

    def number(item: Any) -> Any:
        with suppress(ValueError):
            return float(item) if isinstance(item, str) else item
        return item

    if {int, float} & {declared.kind, *get_args(declared.kind)}:
        value = [number(item) for item in value] if isinstance(value, list) else number(value)
    return declared.coerce(value)


def _sections(text: str) -> dict[str, Values]:
    """The values of each node, by the node's name."""
    document = _load(text)
    if not isinstance(document, dict):
        raise ValueError("it sets no parameters: give a mapping such as `filter: sir`")
    sections: dict[str, Values] = {}
    for keys, value in _leaves(document):
        cut = keys.index(_SECTION) if _SECTION in keys else -1
        values = sections.setdefault("/".join(keys[: max(cut, 0)]), {})
        if keys[cut + 1 :]:
            values[".".join(keys[cut + 1 :])] = value
    return sections


def _leaves(document: dict[Any, Any]) -> Iterator[tuple[list[str], Any]]:
    """Each value with the keys that lead to it, in the file's order."""
    waiting: list[tuple[list[str], Any]] = [([], document)]
    # An alias can make a short file endless.
    for _ in range(_MAX_VALUES):
        if not waiting:
            return
        keys, value = waiting.pop()
        if isinstance(value, dict):
            waiting += [([*keys, str(key)], inner) for key, inner in reversed(value.items())]
        else:
            yield keys, value
    raise ValueError(f"it has too many values: keep to {_MAX_VALUES}")


def _our_section(sections: dict[str, Values], known: set[str]) -> Values:
    """The wildcards, and over them the tracker's own node, whatever its name, among any others."""
    general = [node for node in sections if node.rpartition("/")[2] in ("", "*", "**")]
    others = [node for node in sections if node not in general]
    own = (
        [node for node in others if node.rpartition("/")[2] == _NODE_NAME]
        or [node for node in others if known & set(sections[node])]
        or ([] if general else others)
    )
    if len(own) > 1:
        raise ValueError(f"it configures the nodes {', '.join(own)}: keep the one to run")
    return {name: value for node in general + own for name, value in sections[node].items()}
