from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker.io.boxes import read_boxes, read_truth

CLEAN = "11,21,30.5,40\n12,22,30.5,40\n"
BOXES = {0: [(10, 20, 30.5, 40)], 1: [(11, 21, 30.5, 40)]}
MOT_ENDINGS = ("", ",1", ",0.9,3", ",0.9,person", ",1,1,", ",1,1,0.5", ",1,-1,-1,-1,5,6")
SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "truth.txt").write_bytes(text.encode(encoding))
        return read_truth(tmp_path / "truth.txt")

    return read


def boxes(table):
    return {key: [mark.box for mark in marks] for key, marks in table.rows.items()}


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.replace(",", mark) for mark in (",", "\t", " ", ";", " , ", "   ", "|")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,,\n")),
        *(CLEAN.replace(",", mark).replace(".", ",") for mark in ";\t"),
        *(f"{top}\n{CLEAN}" for top in ("x,y,w,h", "Run 3", "# made by hand in 2024", "a,b,c,d")),
        *(f"{top}\n{CLEAN}" for top in ("Ground truth for David", "0,1,2,3", "# x y w h")),
        "xtl,ytl,xbr,ybr\n11,21,41.5,61\n12,22,42.5,62",
        "x0,y0,x1,y1\n11,21,41.5,61\n12,22,42.5,62",
        "xc,yc,w,h\n26.25,41,30.5,40\n27.25,42,30.5,40",
        "frame,x,y,z,left,top,w,h\n1,5,5,5,11,21,30.5,40\n2,5,5,5,12,22,30.5,40",
        "x,y,w,h,visible\n11,21,30.5,40,1\n12,22,30.5,40,1\n12,22,30.5,40,0",
        *(f"1,7,11,21,30.5,40{end}\n2,7,12,22,30.5,40{end}" for end in MOT_ENDINGS),
        "Ground truth,,,\n\nX (px),Y (px),Width,Height\n" + CLEAN,
        '"11","21","30.5","40"\n12\t22\t3.05e1\t40',
        "h,w,y,x\n40,30.5,21,11\n40,30.5,22,12",
        "xmin,ymin,xmax,ymax\n11,21,41.5,61\n12,22,42.5,62",
        "cx,cy,w,h\n26.25,41,30.5,40\n27.25,42,30.5,40",
        "10,20,40.5,20,40.5,60,10,60\n20,21,41.5,30,30,61,11,50",
        "x1,y1,x2,y2,x3,y3,x4,y4\n10,20,40.5,20,40.5,60,10,60\n20,21,41.5,30,30,61,11,50",
        "2,7,12,22,30.5,40,1,-1,-1,-1\n1,7,11,21,30.5,40,1,-1,-1,-1\n1,8,5,5,5,5,0,-1,-1,-1",
        "frame,id,bb_left,bb_top,bb_width,bb_height\n1,7,11,21,30.5,40\n2,7,12,22,30.5,40",
        "frame,x,y,width,height\n0,10,20,30.5,40\n1,11,21,30.5,40",
        "frame,stamp,x,y,width,height\n0,1.7E+09,10,20,30.5,40\n1,1.7E+09,11,21,30.5,40",
    ],
)
def test_every_way_to_write_the_boxes_gives_the_same(read, text):
    assert boxes(read(text)) == BOXES


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding(read, encoding):
    assert boxes(read("x,y,Breite,Höhe\n" + CLEAN, encoding)) == BOXES


@pytest.mark.parametrize("gap", ["NaN,NaN,NaN,NaN", "nan", "0,0,0,0", "0", "#N/A,#N/A,#N/A,#N/A"])
def test_an_absent_target_keeps_its_frame(read, gap):
    table = read(f"{gap}\n11,21,30.5,40\n{gap}\n12,22,30.5,40")
    assert boxes(table) == {1: BOXES[0], 3: BOXES[1]} and table.frame_count == 4


@pytest.mark.parametrize("stamp", ["1700000000.123", "1700000000123", "1700000000123000000"])
def test_stamps_are_exact_in_any_unit(read, stamp):
    table = read(f"timestamp,x,y,w,h\n{stamp},1,2,3,4")
    assert table.by_stamp and boxes(table) == {1_700_000_000_123_000_000: [(1, 2, 3, 4)]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows of numbers"),
        ("0,0,0,0", "holds no box"),
        (CLEAN + "1,2,3", "line 3 has 3 values"),
        (CLEAN + "1,2,three,4", "line 3: 'three' is not a number"),
        (CLEAN + "#DIV/0!,2,3,4", "line 3: '#DIV/0!' is not a number"),
        ("0.5,1,2,3,4", "5 values.*header such as stamp"),
        ("stamp,x,y,width\n1,2,3,4", "names no whole box"),
        ("stamp,x,y,w,h\n1,2,3,4,5\n2,2,3", "line 3 has too few"),
        ("stamp,status,x,y,w,h\n1,gone,2,3,4,5", "status is 'gone'"),
        ("1,-1,5,5,5,5,1\n1,-1,9,9,5,5,1", "line 2: target -1 has two boxes"),
        ("x,y,x_end,y_end\n11,21,41,61", "names no whole box.*--truth-format"),
        ("x,y,w,h\n1,11,21,30,40", "line 2 has 5 values: the header names only 4"),
        ("0.5,0.5,0.1,0.2", "in pixels"),
        ("1,11,21,30,40,0.9", "name their columns"),
        ("1,2,11,21,30,40,87,1", "VOT's polygons or MOTChallenge's.*--truth-format vot or"),
        ("1,7,5,5,9,9,1\n2,7,5,5,9,5,9,1", "line 2 has 8 values"),
        ("PK\3\4\0\0\0spreadsheet", "not text"),
    ],
)
def test_a_bad_file_names_the_line_and_the_cause(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


@given(text=st.text('0123456789,,,;.e-\t \n\nxnaN"#', max_size=60))
def test_any_text_is_read_or_refused_by_name(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "anything.txt"
    path.write_text(text)
    try:
        assert read_boxes(path).keys
    except ValueError as error:
        assert "anything.txt" in str(error)


@pytest.mark.parametrize("name", ["tracks-1.csv", "tracks-1.txt", "tracks-1.mcap"])
def test_files_of_earlier_releases_still_open(name):
    table = read_boxes(SAMPLES / name)
    assert table.keys == ([0, 1] if name.endswith(".txt") else [0, 33_333_333])
    first, second = table.rows[0]
    assert (first.id, first.status, second.id) == (1, "tracking", 2)
    assert np.allclose([first.box, second.box], [(10, 20, 24, 20), (60, 50, 16, 30)])
    assert name.endswith(".txt") or np.linalg.det(first.centre_covariance) > 0
