"""Imports point one way, and only the ros package imports ROS."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "kbf_tracker"
BELOW = {
    "core": set(),
    "pipeline": {"core"},
    "display": {"core"},
    "io": {"core", "pipeline", "display"},
    "evaluation": {"core", "pipeline", "display", "io"},
    "cli": {"core", "pipeline", "display", "io", "evaluation"},
    "ros": {"core", "pipeline", "display", "io", "evaluation"},
}
# From the bottom up. The modules that lie loose in core come before all of these.
CORE_ORDER = [
    "density",
    "motion",
    "filters",
    "networks",
    "cues",
    "targets",
    "association",
    "space",
    "tracker",
]
RELEASED_PATHS = {PACKAGE / "io/scene.py"}
ROS_PREFIXES = ("rcl", "launch", "ament", "rosidl", "cv_bridge")
ROS_SUFFIXES = ("_msgs", "_srvs", "_interfaces")


def imports_of(layer):
    place = PACKAGE / layer
    for path in {place} if place.is_file() else set(place.rglob("*.py")) - RELEASED_PATHS:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                yield node.module.split(".")


@pytest.mark.parametrize("layer", BELOW)
def test_a_layer_imports_only_those_below(layer):
    used = {name[1] for name in imports_of(layer) if name[0] == "kbf_tracker" and name[1:]}
    assert used <= BELOW[layer] | {layer}


@pytest.mark.parametrize("part", sorted(p.name for p in (PACKAGE / "core").glob("[a-z]*")))
def test_no_import_runs_upwards_inside_the_core(part):
    name = part.removesuffix(".py")
    above = CORE_ORDER[CORE_ORDER.index(name) + 1 :] if name in CORE_ORDER else CORE_ORDER
    used = {name[2] for name in imports_of(f"core/{part}") if name[0] == "kbf_tracker"}
    assert not used & set(above)


@pytest.mark.parametrize("layer", sorted(set(BELOW) - {"ros"}))
def test_only_the_node_imports_ros(layer):
    names = {name[0] for name in imports_of(layer)}
    assert not {n for n in names if n.startswith(ROS_PREFIXES) or n.endswith(ROS_SUFFIXES)}


def test_the_core_needs_three_libraries_and_the_network_a_fourth():
    used = {name[0] for name in imports_of("core")} - set(sys.stdlib_module_names)
    assert used == {"kbf_tracker", "numpy", "scipy", "cv2", "onnxruntime"}


def test_the_default_runs_without_onnx_runtime():
    script = "import sys, kbf_tracker as k; k.Tracker(); sys.exit('onnxruntime' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=PACKAGE.parent).returncode == 0
