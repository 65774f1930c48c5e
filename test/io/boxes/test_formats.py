from itertools import groupby

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from kbf_tracker.io.boxes import cells, read_boxes, read_truth
from kbf_tracker.io.boxes.shapes import mask_box
from kbf_tracker.io.files import text


@pytest.fixture
def file(tmp_path):
    def file(content, name="boxes.txt"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return file


def boxes(table):
    return {key: [mark.box for mark in marks] for key, marks in table.rows.items()}


@given(arrays(bool, (4, 5), elements=st.booleans()).filter(np.any))
def test_a_masks_box_is_the_one_that_opencv_finds(mask):
    runs = [0] * int(mask[0, 0]) + [len(list(run)) for _, run in groupby(mask.flat)]
    x, y, width, height = cv2.boundingRect(mask.astype(np.uint8))
    assert mask_box(10, 20, 5, runs) == (10 + x, 20 + y, width, height)


def test_vot_mixes_its_shapes(file):
    table = read_boxes(file("1\n5,6,7,8\n0,0,8,0,4,6\nm3,4,3,2,4,2\nm0,0,0,0,0\n2"))
    assert boxes(table) == {1: [(5, 6, 7, 8)], 2: [(0, 0, 8, 6)], 3: [(4, 5, 2, 1)]}
    assert (table.format, table.frame_count) == ("vot", 6)


def test_a_named_format_settles_what_a_file_cannot_show(file):
    path = file("a b x_end y_end\n5 6 7 8")
    assert boxes(read_truth(path, format="vot")) == {0: [(5, 6, 7, 8)]}
    assert boxes(read_truth(path, format="otb")) == {0: [(4, 5, 7, 8)]}
    guessed = read_truth(file("5,6,7,8")).description
    assert "boxes.txt, read as otb" in guessed and "--truth-format vot" in guessed


def test_classes_other_than_pedestrians_are_never_dropped_silently(file, caplog):
    path = file("1,1,5,5,9,9,1,1,1\n1,2,5,5,9,9,1,3,1")
    assert list(read_truth(path).last_keys) == [1] and "--truth-format mot" in caplog.text
    assert list(read_truth(path, format="mot").last_keys) == [1, 2]


def test_a_box_that_lacks_a_number_is_pointed_out(file, caplog):
    assert read_truth(file("5,6,7,8\nNaN,NaN,NaN,NaN\n5,,7,8")).keys == [0]
    assert "1 boxes lack a number and count as absent, the first on line 3" in caplog.text


@pytest.mark.parametrize("columns", ["time (ms)|1500", "t_us|1500000", "sec,nanosec|1,500000000"])
def test_a_header_gives_the_unit_of_its_stamps(file, columns):
    names, values = columns.split("|")
    assert read_truth(file(f"{names},x,y,w,h\n{values},1,2,3,4")).keys == [1_500_000_000]


@pytest.mark.parametrize(
    ("rows", "keys"), [("0,0 1,0.04", [0, 1]), ("1,0 2,0.04", [0, 1]), ("5,0.2 6,0.24", [5, 6])]
)
def test_a_folder_is_matched_by_frame_where_there_are_also_times(file, tmp_path, rows, keys):
    path = file("frame,time,x,y,w,h\n" + "".join(f"{row},1,2,3,4\n" for row in rows.split()))
    assert boxes(read_truth(path, tmp_path)) == {key: [(1, 2, 3, 4)] for key in keys}


@pytest.mark.parametrize(
    "shape",
    [
        'box xtl="10" ytl="20" xbr="16" ybr="22"',
        'box xtl="12" ytl="18" xbr="14" ybr="24" rotation="90"',
        'polygon points="10,20;16,21;12,22"',
        'ellipse cx="13" cy="21" rx="1" ry="3" rotation="270"',
        'mask rle="0, 1, 10, 1" left="10" top="20" width="6" height="2"',
    ],
)
def test_cvat_shapes_count_as_their_upright_boxes(file, shape):
    track = f'<track id="4"><{shape} frame="3"/><{shape} frame="4" outside="1"/></track>'
    table = read_truth(file(f"<annotations>{track}</annotations>", "task.xml"))
    assert table.keys == [3] and table.rows[3][0].box == pytest.approx((10, 20, 6, 2))


def test_cvat_images_are_matched_by_name_and_their_targets_by_label(file, tmp_path):
    cup, mug = (f'<box label="{name}" xtl="1" ytl="1" xbr="5" ybr="5"/>' for name in ("cup", "mug"))
    images = (
        f'<image id="0" name="10.png">{cup}{mug}</image><image id="1" name="9.png">{mug}</image>'
    )
    file("", "9.png"), file("", "10.png")
    table = read_truth(file(f"<annotations>{images}</annotations>", "task.xml"), tmp_path)
    assert {key: [m.id for m in marks] for key, marks in table.rows.items()} == {0: [2], 1: [1, 2]}
    with pytest.raises(ValueError, match="frame 0 has two shapes of the label 'cup'"):
        read_truth(file(f"<annotations>{images.replace('mug', 'cup')}</annotations>", "task.xml"))


def test_lines_survive_being_cut_into_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_CHUNK_BYTES", 5)
    lines = [f"{'é' * count},{count}" for count in range(9)]
    (tmp_path / "lines").write_bytes("\r\n".join(lines).encode("utf-16"))
    assert list(text.read_lines(tmp_path / "lines", 1000)) == lines


def test_a_long_file_is_read_whole_up_to_the_limit(file, monkeypatch):
    path = file("".join(f"{n % 50 + 1},{n // 50},{n + 1},5,9,9\n" for n in range(2500)))
    assert [mark.box.x for mark in read_truth(path).rows[7]] == list(range(7, 2500, 50))
    monkeypatch.setattr(cells, "MAX_ROWS", 2499)
    with pytest.raises(ValueError, match="keep to 2,499 rows"):
        read_truth(path)
