"""`check`, and `track` on bags with several cameras and robots."""

import csv
import io
import shlex

import pytest
from recordings import camera_info, detections_message, true_box, write_bag, write_folder
from sensors import MOUNT, UPRIGHT, in_frame, odometry, place_in_odom, recording, transforms

from kbf_tracker.cli import main
from kbf_tracker.ros.launch_arguments import planned_nodes

BOX = ("--box", "10,20,24,20")
IN_ODOM = ("--set", "fixed_frame=odom")


def renamed(messages, names):
    """A topic whose new name is None is left out."""
    renamings = ((names.get(topic, topic), *rest) for topic, *rest in messages)
    return [message for message in renamings if message[0]]


def second_robot():
    yield "/two/tf_static", 0, transforms(0, MOUNT)
    for number in range(6):
        yield "/two/tf", number, odometry(number, x=9)
        yield "/two/camera_info", number, camera_info(number, focal=50)
        yield "/rear/camera_info", number, in_frame("rear", camera_info(number, focal=50))


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, messages, *flags):
        path = tmp_path / f"bag{len(list(tmp_path.iterdir()))}"
        bag = write_bag(path, sorted(messages, key=lambda message: message[1]), "sqlite3")
        return main([command, str(bag), *flags]), *capsys.readouterr()

    return run


def launch_arguments(out):
    words = shlex.split(out.splitlines()[-1])
    assert words[:4] == ["ros2", "launch", "kbf_tracker", "track.launch.py"]
    arguments = dict(word.split(":=") for word in words[4:])
    assert planned_nodes(arguments)
    return arguments


def test_a_sound_bag_gets_its_table_and_its_launch_line(run):
    found = [("/yolo", n + 2, detections_message(n, [(true_box(n), 0.95, "cup")])) for n in (0, 2)]
    status, out, error = run("check", [*recording(), *found])
    assert (status, error) == (0, "")
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert "camera /color/image none 6 25.0 Hz 0.000 s" in rows
    assert "detections /yolo none 2 12.5 Hz 0.080 s" in rows
    topics = {"image": "/color/image", "depth": "/depth/image", "detector": "/yolo"}
    assert launch_arguments(out) == topics | {"fixed_frame": "odom"}


@pytest.mark.parametrize(("root", "fixed"), [("world", {"fixed_frame": "world"}), ("rail", {})])
def test_camera_info_and_transforms_are_found_without_depth_or_odometry(run, root, fixed):
    names = {"/depth/image": None, "/tf": None, "/color/camera_info": "/info"}
    moves = [("/tf", n, transforms(n, (root, "base_link", (1, 0, 0), UPRIGHT))) for n in range(6)]
    status, out, _ = run("check", [*moves, *renamed(recording(), names)])
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert {f"{row} none 6 25.0 Hz 0.000 s" for row in ("CameraInfo /info", "TF /tf")} < set(rows)
    assert status == 0
    assert launch_arguments(out) == {"image": "/color/image", "camera_info": "/info"} | fixed


def test_a_topic_that_starts_no_target_is_named(run, caplog):
    messages = [*recording(), *(("/yolo", n, detections_message(n, [])) for n in range(6))]
    assert run("check", messages)[0] == 0
    run("track", messages, "--detections", "/yolo")
    assert "no target was started: /yolo has no detections" in caplog.text


@pytest.mark.parametrize(
    ("missing", "row", "left_out"),
    [("/depth/camera_info", "depth", "depth"), ("/tf_static", "TF", "fixed_frame")],
)
def test_a_fault_is_in_its_row_and_what_never_worked_is_left_out(run, missing, row, left_out):
    status, out, error = run("check", renamed(recording(), {missing: None}), *BOX)
    (line,) = (line for line in out.splitlines() if line.startswith(row))
    subject = {"depth": "not using depth", "TF": "not tracking in odom"}[row]
    assert status == 1 and subject in line and f"warning: {subject}: " in error
    assert left_out not in launch_arguments(out)


@pytest.mark.parametrize(
    ("names", "flags", "launched"),
    [
        ({}, (), {"tf": "/one/tf"}),
        (
            {"/one/color/camera_info": "/one/info", "/one/depth/camera_info": "/ir"},
            (),
            {"tf": "/one/tf", "camera_info": "/one/info", "depth_camera_info": "/ir"},
        ),
        ({"/one/tf": "/tf"}, (), {"tf_static": "/one/tf_static"}),
        (
            {"/one/tf": "/a/tf", "/one/tf_static": "/a/tf_static"},
            ("--tf", "/a/tf"),
            {"tf": "/a/tf"},
        ),
    ],
)
def test_among_several_robots_the_images_own_topics_are_used(run, caplog, names, flags, launched):
    messages = [*renamed(recording(robot="/one"), names), *second_robot()]
    _, out, _ = run("track", messages, *BOX, *IN_ODOM, "--depth", "/one/depth/image", *flags)
    *_, last = csv.DictReader(io.StringIO(out))
    position = [float(last[f"position_{axis}"]) for axis in "xyz"]
    assert position == pytest.approx(place_in_odom(5), abs=0.06) and not caplog.text
    status, out, _ = run("check", messages, *flags)
    usual = {"image": "/one/color/image", "depth": "/one/depth/image", "fixed_frame": "odom"}
    assert (status, launch_arguments(out)) == (0, usual | launched)


def test_transforms_of_no_known_robot_are_listed_and_not_guessed(run, caplog):
    names = {"/one/tf": "/a/tf", "/one/tf_static": "/a/tf_static"}
    messages = [*renamed(recording(robot="/one"), names), *second_robot()]
    _, out, _ = run("track", messages, *BOX, *IN_ODOM, "--depth", "/one/depth/image")
    assert not any(row["position_x"] for row in csv.DictReader(io.StringIO(out)))
    assert "/a/tf, /a/tf_static, /two/tf, /two/tf_static with tf:= or --tf" in caplog.text


@pytest.mark.parametrize(
    ("missing", "words"),
    [(["color/camera_info"], "no CameraInfo"), (["tf", "tf_static"], "/two/tf, /two/tf_static")],
)
def test_what_a_robot_lacks_is_not_borrowed_from_its_twin(run, caplog, missing, words):
    own = renamed(recording(robot="/one"), {f"/one/{name}": None for name in missing})
    flags = "--topic", "/one/color/image", "--depth", "/one/depth/image"
    _, out, _ = run("track", [*own, *recording(robot="/two")], *BOX, *IN_ODOM, *flags)
    assert not any(row["position_x"] for row in csv.DictReader(io.StringIO(out)))
    assert words in caplog.text


@pytest.mark.parametrize(
    ("rows", "flags", "words"),
    [
        ("101,-1,11,21,24,20,1", (), "the frames 101 to 101, and the recording ends at 3"),
        ("", (), "det.txt has no detections"),
        ("", (*BOX, "--topic", "/image"), "--topic /image has no effect"),
        ("", BOX, ""),
    ],
)
def test_a_file_or_a_flag_without_effect_is_named(tmp_path, caplog, rows, flags, words):
    folder = write_folder(tmp_path / "frames", 3)
    (tmp_path / "det.txt").write_text(rows)
    assert main(["track", str(folder), "--detections", str(tmp_path / "det.txt"), *flags]) == 0
    assert words in caplog.text and len(caplog.records) == bool(words)


def test_it_takes_only_bags(tmp_path, capsys):
    assert main(["check", str(write_folder(tmp_path / "frames", 2))]) == 1
    assert "is no bag" in capsys.readouterr().err
