"""The benchmarks' layouts, in miniature. A box's x is the number of the frame that it is of."""

import pytest

from kbf_tracker.evaluation.sequences import find_sequences
from kbf_tracker.io.sources import open_source


@pytest.fixture
def write(tmp_path):
    def write(name, lines=()):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("".join(f"{line}\n" for line in lines))

    return write


@pytest.fixture
def film(write):
    def film(folder, count):
        for number in range(count):
            write(f"{folder}/{number + 1:06d}.jpg")

    return film


def rows(numbers, first_pixel=1):
    return [f"{number + first_pixel},5,9,9" for number in numbers]


def labelled(root):
    """For each sequence, the frames that have a box. Each must have its own."""
    found = {}
    for sequence in find_sequences([root], None, None):
        table = sequence.read_truth().rows
        assert [marks[0].box.x for marks in table.values()] == list(table)
        found[sequence.name] = list(table)
    return found


def test_otb_labels_only_a_part_of_some_films(tmp_path, write, film):
    for name, frames, numbers in [("David", 770, range(299, 770)), ("Football1", 81, range(74))]:
        film(f"{name}/img", frames)
        write(f"{name}/groundtruth_rect.txt", rows(numbers))
    assert labelled(tmp_path) == {"David": [*range(299, 770)], "Football1": [*range(74)]}


def test_vot_counts_from_zero_and_may_have_several_targets(tmp_path, write, film):
    film("ants/color", 2)
    write("ants/groundtruth.txt", rows([0, 1], first_pixel=0))
    film("heat/ir", 2)
    write("heat/sequence", ["channels.ir=ir/%08d.png"])
    write("heat/groundtruth_a.txt", [*rows([0], first_pixel=0), "nan,nan,nan,nan"])
    write("heat/groundtruth_b.txt", ["0", "m1,5,2,2,0,4"])
    assert labelled(tmp_path) == {"ants": [0, 1], "heat_a": [0], "heat_b": [1]}


def test_uav123_cuts_long_films_into_parts_that_share_a_frame(tmp_path, write, film):
    parts = {"car1_1": range(3), "car1_2": range(2, 5), "car1_3": range(4, 6), "car1_s": range(2)}
    film("data_seq/UAV123/car1", 6)
    film("data_seq/UAV123/car1_s", 3)
    for name, numbers in parts.items():
        write(f"anno/UAV123/{name}.txt", rows(numbers))
        write(f"anno/UAV123/att/{name}.txt", ["1,0,0,1"])
    write("anno/UAV20L/car1.txt", rows(range(6)))
    assert labelled(tmp_path) == {name: [*numbers] for name, numbers in parts.items()}
    assert labelled(tmp_path / "anno/UAV20L") == {"car1": [*range(6)]}


def test_uav123_has_gaps_between_some_parts(tmp_path, write, film):
    film("data_seq/UAV123_10fps/bird1", 260)
    film("data_seq/UAV123_10fps/new", 5)
    write("anno/UAV123_10fps/bird1_2.txt", rows([258, 259]))
    write("anno/UAV123_10fps/new_2.txt", rows([3, 4]))
    write("configSeqs.m", ["struct('name','new_2','path','D:','startFrame',4,'endFrame',5)"])
    assert labelled(tmp_path) == {"bird1_2": [258, 259], "new_2": [3, 4]}


def test_absence_files_blank_stale_boxes_and_test_sets_are_left_out(tmp_path, write, film, caplog):
    for name in ("cat/cat-1/img", "val/got", "test/got_test", "TRAIN_0/frames/net"):
        film(name, 4)
    for name in ("cat/cat-1/groundtruth.txt", "val/got/groundtruth.txt", "TRAIN_0/anno/net.txt"):
        write(name, rows(range(4)))
    write("cat/cat-1/full_occlusion.txt", ["0,1,0,0"])
    write("cat/cat-1/out_of_view.txt", ["0,0,0,1"])
    write("val/got/absence.label", "0010")
    write("val/got/cover.label", "8033")
    write("test/got_test/groundtruth.txt", rows([0]))
    assert labelled(tmp_path) == {"cat-1": [0, 2], "got": [0, 3], "net": [0, 1, 2, 3]}
    assert "left out 1 test sequences" in caplog.text


def test_nfs_at_30_hz_may_have_the_rows_of_240_hz(tmp_path, write, film):
    film("ball/30/ball", 4)
    lines = [f'0 {n / 8} 5 20 20 {n + 1} {int(n == 8)} 0 1 "ball"' for n in range(33)]
    write("ball/30/ball.txt", lines)
    assert labelled(tmp_path) == {"ball": [0, 2, 3]}


def test_cvat_exports_hold_only_the_frames_of_their_task(tmp_path, write, film):
    boxes = [f'<box frame="{10 + 5 * n}" xtl="{n}" ytl="0" xbr="9" ybr="9"/>' for n in (0, 2)]
    write("xml/annotations.xml", ['<annotations><track id="0">', *boxes, "</track></annotations>"])
    for number in (10, 15, 20):
        write(f"xml/images/frame_{number:06d}.PNG")
    film("mot/img1", 2)
    write("mot/gt/gt.txt", ["1,1,0,5,9,9,1,1,1", "2,1,1,5,9,9,1,2,1"])
    write("mot/gt/labels.txt", ["cup", "mug"])
    assert labelled(tmp_path) == {"mot": [0, 1], "xml": [0, 2]}


def test_truth_may_lie_among_the_frames_or_beside_a_lone_video(tmp_path, write, film):
    film("walk/images", 2)
    write("walk/images/groundtruth.txt", rows([0, 1]))
    write("task/clip.mp4")
    write("task/groundtruth.txt", rows([0]))
    assert labelled(tmp_path) == {"clip.mp4": [0], "walk": [0, 1]}


@pytest.mark.parametrize(
    ("frames", "file", "line", "rate"),
    [
        ("got", "got/meta_info.ini", "anno_fps: 10Hz", 10),
        ("vot/color", "vot/sequence", "fps=15", 15),
        ("240/ball", "240/ball.txt", "", 240),
        ("UAV123_10fps/car", "readme.txt", "", 10),
    ],
)
def test_benchmarks_tell_their_frame_rates(tmp_path, write, film, frames, file, line, rate):
    film(frames, 1)
    write(file, [line])
    assert open_source(tmp_path / frames).rate == rate


def test_recordings_are_found_at_any_depth_and_broken_ones_too(tmp_path):
    files = ["a/x/groundtruth.txt", "b/x/gt/gt.txt", "no_truth/img/1.jpg", "v.mp4", "v.txt"]
    files += ["ros/one.mcap", "ros/two.mcap", "cut/cut_0.db3", "cut/cut_1.db3", "notes/readme.md"]
    for file in files:
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).touch()
    (tmp_path / "empty/img").mkdir(parents=True)
    (tmp_path / "otb/img").mkdir(parents=True)
    (tmp_path / "otb/groundtruth_rect.1.txt").touch()
    (tmp_path / "otb/groundtruth_rect.2.txt").write_text("1,1,5,5")
    (tmp_path / "notes/loop").symlink_to(tmp_path)
    names = [sequence.name for sequence in find_sequences([tmp_path], None, None)]
    twins = [str(tmp_path / "a/x"), str(tmp_path / "b/x")]
    assert names == [*twins, "cut", "empty", "no_truth", "otb.2", "one.mcap", "two.mcap", "v.mp4"]
