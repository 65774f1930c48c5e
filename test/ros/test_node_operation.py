import os
import signal
import sys
from pathlib import Path

import pytest
import yaml
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from pictures import START, centre_error, frame
from rcl_interfaces.srv import DescribeParameters
from rclpy.node import Node
from rig import PATIENCE, box_of

from kbf_tracker.core.filters import FILTERS
from kbf_tracker.pipeline.session import PARAMETERS
from kbf_tracker.pipeline.settings import ROS_PARAMETERS
from kbf_tracker.ros.tracker.conversions import image_message

ROOT = Path(__file__).resolve().parents[2]


def test_every_parameter_has_its_help_and_range(rig):
    answer = rig.call(DescribeParameters, "~/describe_parameters", names=list(PARAMETERS))
    for item, descriptor in zip(PARAMETERS.values(), answer.descriptors, strict=True):
        assert item.help in descriptor.description
        assert all(choice in descriptor.additional_constraints for choice in item.choices)
        if item.kind in (int, float) and item.low is not None:
            (bounds,) = [*descriptor.integer_range, *descriptor.floating_point_range]
            assert bounds.from_value == item.low


def test_a_whole_number_does_for_a_float(rig):
    assert rig.set({"click_size": 5}).successful
    assert rig.get("click_size") == 5


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ({"click_size": "abc"}, "'click_size' cannot be 'abc'"),
        ({"filter": "kalman"}, "one of kbf"),
        ({"click_size": 0}, "at least 1"),
        ({"initial_boxes": [1.0, 2.0, 3.0]}, "x, y, width, height"),
        ({"filtre": "sir"}, "'filtre': did you mean filter"),
    ],
)
def test_a_bad_value_is_refused_and_nothing_is_half_applied(rig, bad, reason):
    rig.set({"initial_boxes": list(START)})
    names = rig.step(frame()).tracks[0].state_names
    result = rig.set({"state": "position", "object_width": 2.0} | bad)
    assert not result.successful and reason in result.reason
    assert (rig.get("state"), rig.get("object_width")) == ("box", 0)
    assert rig.step(frame()).tracks[0].state_names == names


def test_switching_the_filter_keeps_targets_and_ids(rig):
    rig.set({"initial_boxes": [200, 30, 30, 30, *START]})
    rig.step(frame())
    for number, name in enumerate([*FILTERS, "kbf"], start=1):
        assert rig.set({"filter": name}).successful
        tracks = rig.step(frame(number)).tracks
        assert [track.id for track in tracks] == [1, 2]
        assert centre_error(box_of(tracks[1]), number) < 10


def test_the_lifecycle_by_hand(start):
    with start({"autostart": False, "initial_boxes": list(START), "detection_classes": []}) as rig:
        assert rig.state() == "unconfigured"
        rig.transition("configure", "activate")
        rig.step(frame())
        rig.add((200, 30, 30, 30))

        rig.transition("deactivate")
        rig.wait(lambda: not rig.camera.get_subscription_count())
        rig.transition("activate")
        rig.connect()
        assert [track.id for track in rig.step(frame(1)).tracks] == [1, 2]

        rig.transition("deactivate", "cleanup")
        rig.wait(
            lambda: not rig.node.count_publishers(rig.node.resolve_topic_name("kbf_tracker/tracks"))
        )
        rig.transition("configure", "activate")
        rig.connect()
        assert [track.id for track in rig.step(frame()).tracks] == [1]

        again = ChangeState.Request(transition=Transition(id=Transition.TRANSITION_ACTIVATE))
        client = rig.node.create_client(ChangeState, "kbf_tracker/change_state")
        rig.wait(client.service_is_ready)
        client.call_async(again)
        rig.wait_for_log("ransition")
        assert rig.state() == "active"
        rig.transition("shutdown")
        assert rig.state() == "finalized"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_in_the_middle_of_a_frame_ends_it_cleanly(start, number):
    with start({"filter": "sir", "sir.particles": 20_000, "initial_boxes": [*START] * 4}) as rig:
        rig.step(frame())
        rig.camera.publish(image_message(rig.header(), frame(1)))
        rig.spin(0.03)
        rig.process.send_signal(number)
        assert rig.process.wait(PATIENCE) == 0
        assert "Traceback" not in rig.log


def test_a_misspelt_parameter_is_warned_of_and_idle_pools_rest(start):
    many = {"OPENBLAS_NUM_THREADS": "4", "OMP_NUM_THREADS": "4"}
    with start({"filtre": "sir", "initial_boxes": list(START)}, environment=many) as rig:
        rig.wait_for_log("unknown parameter 'filtre': did you mean filter")
        rig.step(frame())
        before = ticks_by_thread(rig.process.pid)
        for number in range(100):
            rig.step(frame(number))
        spent = {t: n - before.get(t, 0) for t, n in ticks_by_thread(rig.process.pid).items()}
        main_thread = spent.pop(rig.process.pid)
        assert max(spent.values()) < main_thread / 2


def test_it_runs_without_the_libraries_that_apt_does_not_bring(start):
    hide = "import sys; sys.modules.update(threadpoolctl=None, rosbags=None, matplotlib=None)"
    command = sys.executable, "-c", f"{hide}; import kbf_tracker.ros.__main__"
    with start({"initial_boxes": list(START)}, command=command) as rig:
        rig.step(frame())
        assert centre_error(box_of(rig.step(frame(1)).tracks[0]), 1) < 3


def ticks_by_thread(pid):
    stats = {
        int(task.name): (task / "stat").read_text() for task in Path(f"/proc/{pid}/task").iterdir()
    }
    return {
        task: sum(map(int, text.rpartition(")")[2].split()[11:13])) for task, text in stats.items()
    }


@pytest.mark.parametrize(
    ("parameters", "advice"),
    [
        ({"filter": "kalman"}, "'filter' cannot be 'kalman': give one of kbf"),
        ({"initial_boxes": [10, 20.5, 30, 40]}, "write [10.0, 20.5]"),
    ],
)
def test_a_bad_start_is_explained(start, parameters, advice):
    with start(parameters) as rig:
        assert rig.process.wait(PATIENCE) == 1
        assert advice in rig.log and "Traceback" not in rig.log


def test_without_kbf_msgs_it_says_how_to_build_them(start):
    paths = [path for path in sys.path if path and not Path(path, "kbf_msgs/__init__.py").exists()]
    with start(environment={"PYTHONPATH": os.pathsep.join(paths)}) as rig:
        assert rig.process.wait(PATIENCE) == 1
        assert "colcon build" in rig.log and "Traceback" not in rig.log


def test_the_default_config_holds_the_defaults():
    written = yaml.safe_load((ROOT / "config/default.yaml").read_text())["/**"]["ros__parameters"]
    assert written == {name: PARAMETERS[name].default for name in written}


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.stem)
def test_every_preset_as_ros_reads_it_tracks_in_the_node(rig, path, request):
    arguments = ["--ros-args", "--params-file", str(path)]
    reader = Node(
        "reader", cli_args=arguments, automatically_declare_parameters_from_overrides=True
    )
    read = reader.get_parameters_by_prefix("")
    values = {name: one.value for name, one in read.items() if name not in ROS_PARAMETERS}
    reader.destroy_node()
    assert values
    if networks := {"network": "tiny_network", "people": "people_networks"}.get(path.stem):
        values["network.folder"] = str(request.getfixturevalue(networks))
    if path.stem == "people":
        # The tiny detector would take the red square for the upper half of a person.
        values["detection_classes"] = ["dog"]
    result = rig.set(values | {"initial_boxes": list(START)})
    assert result.successful, result.reason
    for number in range(5):
        (track,) = rig.step(frame(number)).tracks
    assert centre_error(box_of(track), 4) < 15


@pytest.mark.parametrize(("first", "second"), [("mixture", "mean_shift"), ("sir", "default")])
def test_a_preset_loaded_value_by_value_replaces_the_last(rig, first, second):
    """As `ros2 param load` does it."""
    files = [yaml.safe_load((ROOT / f"config/{name}.yaml").read_text()) for name in (first, second)]
    earlier, later = (file["/**"]["ros__parameters"] for file in files)
    for name, value in [*earlier.items(), *later.items()]:
        assert rig.set({name: value}).successful
    for name in earlier | later:
        value = rig.get(name)
        expected = PARAMETERS[name].coerce(later.get(name, PARAMETERS[name].default))
        assert (tuple(value) if isinstance(value, list) else value) == expected


def test_every_preset_names_itself_first_and_a_dump_would_too():
    for path in ROOT.glob("config/*.yaml"):
        values = yaml.safe_load(path.read_text())["/**"]["ros__parameters"]
        assert next(iter(values.items())) == (min(PARAMETERS), path.stem)
