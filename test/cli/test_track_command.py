import csv
import io
import signal
import subprocess
import sys

import numpy as np
import pytest
from recordings import PERIOD, START, image_messages, images, true_box, write_bag, write_folder
from rosbags.highlevel import AnyReader

from kbf_tracker import Tracker
from kbf_tracker.cli import main
from kbf_tracker.display.overlay import STATUS_COLOURS
from kbf_tracker.io.boxes import read_boxes
from kbf_tracker.io.sources import open_source

BOX = ("--box", "10,20,24,20")


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / "sequence")


@pytest.fixture
def track(capsys):
    def track(*words, status=0):
        assert main(["track", *map(str, words)]) == status
        out, error = capsys.readouterr()
        return error if status else list(csv.DictReader(io.StringIO(out)))

    return track


def box_in(row):
    return tuple(float(row[name]) for name in ("x", "y", "width", "height"))


def test_every_container_gives_exactly_the_trackers_boxes(tmp_path, track):
    tracker, expected = Tracker(seed=3), []
    for number, image in enumerate(images()):
        stamp = (START + number * PERIOD) / 10**9
        tracker.update(image, stamp)
        if number == 0:
            tracker.add(image, true_box(0), stamp)
        expected.append(tracker.tracks[0].box)
    bags = [
        write_bag(tmp_path / "a", image_messages(images()), "mcap"),
        write_bag(tmp_path / "b", image_messages(images()), "sqlite3"),
        write_bag(tmp_path / "c", image_messages(images()), "sqlite3", "file"),
        write_bag(tmp_path / "d", image_messages(images()), "mcap", "message"),
        write_bag(tmp_path / "e.bag", image_messages(images(), ros1=True)),
    ]
    for bag in bags:
        rows = track(bag, *BOX, "--seed", 3)
        assert [box_in(row) for row in rows] == expected
    assert ",".join(rows[0]).startswith("frame,stamp,id,status,x,y,width,height,confidence,")
    assert list(rows[0].values())[:4] == ["0", "1700000000.123456789", "1", "tracking"]


def test_every_output_holds_the_same_tracks(folder, tmp_path, track):
    names = ["t.csv", "t.txt", "t.mcap", "bag", "t.mp4"]
    outputs = [word for name in names for word in ("--out", tmp_path / "new" / name)]
    track(folder, *BOX, "--box", "-5,50,30,30", *outputs)
    assert {path.name for path in (tmp_path / "new").iterdir()} == set(names)
    tables = [read_boxes(tmp_path / "new" / name) for name in names[:-1]]
    boxes = np.array([[[mark.box for mark in row] for row in t.rows.values()] for t in tables])
    assert boxes.shape == (4, 8, 2, 4) and np.abs(boxes - boxes[0]).max() < 0.006
    assert (tmp_path / "new/t.txt").read_text().startswith("1,1,11.00,21.00,24.00,20.00,")
    assert len(list(open_source(tmp_path / "new/t.mp4"))) == 8


def test_a_written_bag_opens_with_nothing_but_its_own_definitions(folder, tmp_path, track):
    track(folder, *BOX, "--out", tmp_path / "bag")
    with AnyReader([tmp_path / "bag"]) as reader:
        last = {c.topic: reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()}
    assert last["/kbf_tracker/tracks"].tracks[0].box.x == pytest.approx(true_box(7)[0], abs=5)
    assert last["/kbf_tracker/mixtures"].mixtures[0].components
    assert last["/kbf_tracker/particles"].clouds[0].weights.sum() == pytest.approx(1, abs=1e-4)
    assert [one.status for one in last["/kbf_tracker/objects"].objects] == ["tracking"]
    assert len(last) == 4


@pytest.mark.parametrize("name", ["bag", "run.mcap"])
def test_a_bag_holds_what_rviz_needs_if_it_is_asked_for(folder, tmp_path, track, name):
    outputs = "--out", tmp_path / name, "--out", tmp_path / "t.csv"
    track(folder, *BOX, *outputs, "--markers", "--overlay")
    with AnyReader([tmp_path / name]) as reader:
        last = {c.topic: reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()}
    markers, (link,) = last["/kbf_tracker/markers"].markers, last["/tf_static"].transforms
    assert {"box", "label", "mixture"} <= {marker.ns for marker in markers}
    assert {marker.header.frame_id for marker in markers} == {link.header.frame_id}
    assert link.child_frame_id == "kbf_tracker/view"
    assert last["/kbf_tracker/particle_cloud"].width and last["/kbf_tracker/picture"].width
    overlays = list(open_source(tmp_path / name))
    assert len(overlays) == 8 and (overlays[-1].image == STATUS_COLOURS["tracking"]).all(2).any()


def test_drawings_without_a_bag_are_refused(folder, track):
    assert "--overlay writes to a bag" in track(folder, *BOX, "--overlay", status=1)


def test_flags_config_and_truth_agree(folder, tmp_path, track):
    config = tmp_path / "node.yaml"
    config.write_text("filter: sir\nseed: 1\nsir: {particles: 50}\ninitial_boxes: [10, 20, 24, 20]")
    flags = ("--filter", "sir", "--seed", 2, "--set", "sir.particles=50")
    rows = track(folder, *BOX, *flags)
    assert rows == track(folder, "--config", config, "--seed", 2)
    assert rows == track(folder, "--truth", folder / "groundtruth_rect.txt", *flags)
    assert rows != track(folder, "--config", config)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--box", "500,500,5,5"], "outside the 128 x 96 image"),
        (["--box", "1,1,0,nan"], "not finite"),
        ([*BOX] * 257, "257 boxes are too many"),
        ([*BOX, "--set", "sir.particles=1e9"], "at most 100000"),
        ([*BOX, "--set", "sir.particle=9"], "did you mean sir.particles"),
        ([*BOX, "--out", "tracks.xlsx"], "end its name in .csv"),
        ([*BOX, "--out", "sequence"], "also uses it"),
        ([*BOX, "--out", "old.csv/inside.csv"], "cannot write"),
        ([], "--box X,Y,W,H"),
    ],
)
def test_bad_input_gets_one_line_and_loses_nothing(folder, track, monkeypatch, words, cause):
    monkeypatch.chdir(folder.parent)
    monkeypatch.delenv("DISPLAY", raising=False)
    (folder.parent / "old.csv").write_text("precious")
    error = track(folder, "--out", "old.csv", *words, status=1)
    assert cause in error and error.count("\n") == 1
    assert {path.name for path in folder.parent.iterdir()} == {"old.csv", "sequence"}
    assert (folder.parent / "old.csv").read_text() == "precious"


@pytest.mark.parametrize(
    "words", [[], ["track"], ["track", ".", "--box", "1,2,3"], ["eval", ".", "--jobs", "0"]]
)
def test_bad_usage_exits_with_2(words):
    with pytest.raises(SystemExit, match="2"):
        main(words)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_the_finished_frames_and_the_old_file(folder, track, monkeypatch, stop):
    update = Tracker.update

    def interrupted_update(self, image, stamp, detections, **options):
        if stamp > 0.09:
            signal.raise_signal(stop)
        return update(self, image, stamp, detections, **options)

    monkeypatch.setattr(Tracker, "update", interrupted_update)
    old, new = folder / "old.csv", folder / "new.mcap"
    old.write_text("precious")
    assert "kept frames 0 to 3" in track(folder, *BOX, "--out", old, "--out", new, status=130)
    assert old.read_text() == "precious"
    assert len(read_boxes(folder / "old.partial.csv").keys) == len(read_boxes(new).keys) == 4


def test_starting_the_command_imports_nothing_heavy():
    code = "import sys, kbf_tracker.cli; print({'rosbags', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_without_rosbags_a_bag_names_the_install_command(tmp_path, folder, track, monkeypatch):
    (tmp_path / "old.bag").touch()
    monkeypatch.setitem(sys.modules, "rosbags", None)
    assert "pip install rosbags" in track(tmp_path / "old.bag", *BOX, status=1)
    assert "pip install rosbags" in track(folder, *BOX, "--out", tmp_path / "new.mcap", status=1)
