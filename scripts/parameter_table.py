"""Print docs/parameters.md from the parameters' declarations."""

import json
from collections import defaultdict

from kbf_tracker.core.cues import CUES
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.core.motion import MOTIONS
from kbf_tracker.core.parameters import Parameter, describe
from kbf_tracker.core.targets.config import declared_parameters
from kbf_tracker.pipeline.settings import NodeSettings

INTRODUCTION = """\
# Parameters

The same names serve in a YAML file, as launch arguments, in `ros2 param set`, in
`kbf-tracker --set NAME=VALUE` and in `Tracker(parameters={...})`. Only the node, `track` and
`check` take those of [the node](#the-node). A target's size is the root of its box's area.

`scripts/env python scripts/parameter_table.py > docs/parameters.md` writes this page.
"""
PARTS = {"Filters": FILTERS, "Cues and networks": CUES, "Motion models": MOTIONS}


def allowed(parameter: Parameter) -> str:
    if parameter.choices:
        return ", ".join(f"`{choice}`" for choice in parameter.choices)
    if parameter.low is None:
        return parameter.unit
    upper = "up" if parameter.high is None else f"to {parameter.high:,.10g}"
    return f"{parameter.low:,.10g} {upper} {parameter.unit}".strip()


def section(title: str, parameters: list[Parameter]) -> str:
    """Parameters that differ only in their names share a row."""
    names = defaultdict(list)
    for item in parameters:
        cells = f"`{json.dumps(item.default)}` | {allowed(item)} | {item.help}"
        names[cells].append(f"`{item.name}`")
    heading = f"\n## {title}\n\n| Name | Default | Allowed | Meaning |\n|---|---|---|---|\n"
    return heading + "".join(f"| {', '.join(own)} | {cells} |\n" for cells, own in names.items())


def title_of(parameter: Parameter) -> str:
    if group := parameter.name.rpartition(".")[0]:
        return next((title for title, table in PARTS.items() if group in table), f"`{group}`")
    return "Detections" if parameter.name.startswith("detection_") else "The tracker"


def page() -> str:
    groups = defaultdict(list)
    for parameter in declared_parameters().values():
        groups[title_of(parameter)].append(parameter)
    sections = [section(title, own) for title, own in groups.items()]
    sections.insert(1, section("The node", list(describe(NodeSettings).values())))
    return INTRODUCTION + "".join(sections)


if __name__ == "__main__":
    print(page(), end="")
