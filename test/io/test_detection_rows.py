import math

import pytest

from kbf_tracker.io.replay.detection_rows import read_detections


@pytest.fixture
def read(tmp_path):
    def read(*lines):
        (tmp_path / "det.csv").write_text("\n".join(lines))
        return read_detections(tmp_path / "det.csv")

    return read


@pytest.mark.parametrize(
    "lines",
    [
        ("frame,id,x,y,width,height,score,class", "3,-1,11,21,30,40,0.5,cup"),
        ("xmin,ymin,xmax,ymax,confidence,class,name,frame", "11,21,41,61,0.5,41,cup,3"),
        ("Frame;Label;cx;cy;w;h;Conf", "3;cup;26;41;30;40;0,5"),
        ("# frame x1 y1 x2 y2 score cls", "3 11 21 41 61 0.5 cup"),
        ("frame,x,y,w,h,score,class", "0,1,1,1,1,1,cup", "2,10,20,30,40,0.5,cup"),
        ("0,1,2,3,4,5,6,7", "3,-1,11,21,30,40,0.5,cup"),
    ],
)
def test_the_header_says_what_the_columns_are(read, lines, caplog):
    assert read(*lines)[2] == [((10, 20, 30, 40), 0.5, "cup")] and not caplog.text


@pytest.mark.parametrize("lines", [(), ("", " "), ("# nothing",), ("frame,x,y,w,h,score",)])
def test_a_file_without_rows_has_no_detections(read, lines):
    assert read(*lines) == {}


def test_a_box_of_nan_is_left_to_the_pipeline(read):
    assert all(map(math.isnan, read("1,-1,nan,nan,,,")[0][0].box))


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        (("time,x,y,w,h,score", "0.1,1,1,5,5,1"), "name the columns frame"),
        (("frame,x,y,p,q,score", "1,1,1,5,5,1"), "name the columns frame"),
        (("frame,id,x,y,w,h", "1,-1,1,1,5,5,0.2"), "name each in the header"),
        (("the detector crashed",), "no rows of numbers"),
    ],
)
def test_what_cannot_be_read_is_refused(read, lines, advice):
    with pytest.raises(ValueError, match=advice):
        read(*lines)


@pytest.mark.parametrize(
    ("header", "words"),
    [("frame,id,p,q,r,s,score", "not understood"), ("frame,id,x,y,w,h,sureness", "sureness")],
)
def test_a_header_that_is_understood_in_part_is_named(read, header, words, caplog):
    assert read(header, "1,-1,11,21,30,40,1")[0] == [((10, 20, 30, 40), 1, "")]
    assert words in caplog.text
