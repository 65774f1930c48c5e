"""Print docs/parameters.md from the parameters' declarations."""

import json
from itertools import groupby

from kbf_tracker.core.parameters import Parameter, describe
from kbf_tracker.core.targets.config import declared_parameters
from kbf_tracker.pipeline.settings import NodeSettings

INTRODUCTION = """\
# Parameters

The same names serve in a YAML file, in `ros2 param set`, in `kbf-tracker --set NAME=VALUE` and in
`Tracker(parameters={...})`. A filter's, cue's or motion model's group counts only while it is
chosen. A target's size is the root of its box's area.

`scripts/env python scripts/parameter_table.py > docs/parameters.md` writes this page.
"""


def allowed(parameter: Parameter) -> str:
    if parameter.choices:
        return ", ".join(f"`{choice}`" for choice in parameter.choices)
    if parameter.low is None:
        return parameter.unit
    upper = "up" if parameter.high is None else f"to {parameter.high:,.10g}"
    return f"{parameter.low:g} {upper} {parameter.unit}".strip()


def section(title: str, parameters: list[Parameter]) -> str:
    rows = [
        f"| `{item.name}` | `{json.dumps(item.default)}` | {allowed(item)} | {item.help} |\n"
        for item in parameters
    ]
    heading = f"\n## {title}\n\n| Name | Default | Allowed | Meaning |\n|---|---|---|---|\n"
    return heading + "".join(rows)


def title_of(parameter: Parameter) -> str:
    if group := parameter.name.rpartition(".")[0]:
        return f"`{group}`"
    return "Detections" if parameter.name.startswith("detection_") else "The tracker"


def page() -> str:
    groups = groupby(declared_parameters().values(), title_of)
    sections = [section(title, list(own)) for title, own in groups]
    sections.insert(1, section("The node alone", list(describe(NodeSettings).values())))
    return INTRODUCTION + "".join(sections)


if __name__ == "__main__":
    print(page(), end="")
