import re
from pathlib import Path

import pytest

from kbf_tracker.ros import follow_arguments
from kbf_tracker.ros.launch_arguments import ARGUMENTS, planned_nodes

ROOT = Path(__file__).resolve().parents[2]


def plan(**given):
    return planned_nodes({name: default for name, (default, _) in ARGUMENTS.items()} | given)


def test_by_default_it_is_the_tracker_alone_with_the_shipped_config():
    (tracker,) = plan()
    assert tracker["parameters"] == [str(ROOT / "config/default.yaml"), {"use_sim_time": False}]


@pytest.mark.parametrize("text", ["[10, 20.5, 30, 40]", "10,20.5,30,40", "[[10 20.5 30 40]]"])
def test_boxes_become_floats_however_they_are_written(text):
    boxes = plan(boxes=text)[0]["parameters"][1]["initial_boxes"]
    assert boxes == [10, 20.5, 30, 40] and {type(number) for number in boxes} == {float}


def test_a_source_plays_onto_the_image_topic_in_simulated_time(tmp_path):
    tracker, player = plan(source=str(tmp_path), image="/eye", namespace="left")
    assert tracker["remappings"] == player["remappings"] == [("image", "/eye")]
    assert tracker["namespace"] == player["namespace"] == "left"
    assert tracker["parameters"][1] == {"use_sim_time": True}


def test_the_player_waits_for_the_windows(tmp_path):
    _, player, rviz, _ = plan(source=str(tmp_path), rviz="1", selector="1", fixed_frame="odom")
    assert player["parameters"][0]["viewers"] == 2
    assert rviz["parameters"] == [{"use_sim_time": True, "fixed_frame": "odom"}]
    with pytest.raises(ValueError, match=r"^rviz_config:=/no/such\.rviz is refused: .* not a file"):
        plan(rviz="true", rviz_config="/no/such.rviz")


def test_every_planned_executable_is_installed(tmp_path):
    nodes = plan(source=str(tmp_path), rviz="true", selector="True")
    nodes += [
        node for node in follow_arguments.planned_nodes({}) if node["package"] == "kbf_tracker"
    ]
    installed = re.findall(r'"(\w+) = kbf_tracker.ros', (ROOT / "setup.py").read_text())
    assert sorted(node["executable"] for node in nodes) == sorted(installed)


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("boxes", "[a, b]", "not numbers"),
        ("boxes", "[1, 2, 3]", "x, y, width, height"),
        ("boxes", "[1, 2, 0, 4]", "at least one pixel"),
        ("config", "nonesuch", "one of .*default"),
        ("source", "/no/such.mp4", "does not exist"),
        ("object_height", "tall", "a finite number"),
        ("filter", "kalman", "one of kbf"),
        ("rviz", "maybe", "neither true nor false"),
    ],
)
def test_a_bad_argument_is_explained(name, value, advice):
    with pytest.raises(ValueError, match=f"^{name}:=.*{advice}"):
        plan(**{name: value})


def test_any_parameter_is_an_argument_of_its_own_type():
    given = {"object_height": "2", "fixed_frame": "1", "cues": "contrast", "sir.particles": "50"}
    values = plan(**given)[0]["parameters"][1]
    assert [repr(values[name]) for name in given] == ["2.0", "'1'", "['contrast']", "50"]


def test_transforms_are_remapped_as_in_nav2_for_every_node_that_uses_them(tmp_path):
    for node in plan(namespace="one", tf="tf", source=str(tmp_path), rviz="true"):
        assert {("/tf", "tf"), ("/tf_static", "tf_static")} <= set(node["remappings"])
