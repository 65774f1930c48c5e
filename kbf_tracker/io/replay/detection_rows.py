"""A detector's output as text, with the columns that its header names or with MOTChallenge's."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from kbf_tracker import Box, Detection
from kbf_tracker.io.boxes.cells import NoRowsError, Row, read_rows
from kbf_tracker.io.boxes.formats.named import named_boxes
from kbf_tracker.io.boxes.header import Columns, box_columns, named_columns, says_nothing
from kbf_tracker.io.boxes.sheet import Block

_MOT = {"frame": 0, "id": 1, "x": 2, "y": 3, "width": 4, "height": 5, "score": 6, "class": 7}
# With ten columns, the last three are a position in the world.
_WIDTHS_WITH_CLASS = (8, 9)
_SPELLINGS = {
    "score": "score confidence conf detscore detconf probability prob",
    "class": "classname label name class category classid categoryid cls type",
}

_log = logging.getLogger(__name__)


def read_detections(path: Path) -> dict[int, list[Detection]]:
    """By frame, counting frames and pixels from zero.

    The file counts them from one, unless it has a header and a frame 0.
    """
    header, rows = _rows(path)
    columns = _columns(path, header)
    by_number = defaultdict(list)
    lowest = 1 if columns is _MOT else 0
    for row in rows:
        if (number := row.whole(columns["frame"], "frame")) < lowest:
            raise ValueError(f"{row.place}: the frame is {number}: count frames from 1")
        if "score" not in columns and row.width > len(header):
            raise ValueError(f"{row.place} has {row.width} values: name each in the header")
        by_number[number].append(_detection(row, columns))
    first = 0 if 0 in by_number else 1
    return {
        number - first: [_shifted(one, -first) for one in found]
        for number, found in by_number.items()
    }


def _rows(path: Path) -> tuple[list[str], Iterator[Row]]:
    try:
        return read_rows(path)
    except NoRowsError as error:
        # A detector that saw nothing leaves nothing, or only its header.
        if error.is_blank or box_columns(named_columns(error.header)):
            return [], iter(())
        raise


def _columns(path: Path, header: list[str]) -> Columns:
    if says_nothing(header):
        return _MOT
    columns, names = named_columns(header, _SPELLINGS), ",".join(header)
    unknown = [cell for place, cell in enumerate(header) if cell and place not in columns.values()]
    if "frame" in columns and box_columns(columns):
        if unknown and "score" not in columns:
            message = "%s: every score counts as 1: if one of %s is the score, name it score"
            _log.warning(message, path, ", ".join(unknown))
        return columns
    if all(_MOT.get(meaning, place) == place for meaning, place in columns.items()) and not (
        columns.keys() - _MOT.keys() - {"confidence"}
    ):
        message = "%s: its header %s is not understood: taking the columns for %s"
        _log.warning(message, path, names, ",".join(_MOT))
        return _MOT
    raise ValueError(
        f"{path} has the header {names}: name the columns frame, and x,y,width,height or "
        "xmin,ymin,xmax,ymax or cx,cy,width,height"
    )


def _detection(row: Row, columns: Columns) -> Detection:
    if len(row.cells) <= max(columns[name] for name in box_columns(columns)):
        names = "frame,id,x,y,width,height,score" if columns is _MOT else "what the header names"
        raise ValueError(f"{row.place} has no box: give {names}")
    box = Box(*named_boxes(Block([row]), columns)[0].tolist())
    score = row.number(columns["score"]) if "score" in columns else math.nan
    has_class = "class" in columns and (columns is not _MOT or len(row.cells) in _WIDTHS_WITH_CLASS)
    label = row.cell(columns["class"]) if has_class else ""
    is_missing = math.isnan(score) or score == -1
    return Detection(box, 1.0 if is_missing else score, "" if label in ("-1", "-1.0") else label)


def _shifted(detection: Detection, pixels: int) -> Detection:
    x, y, width, height = detection.box
    return detection._replace(box=Box(x + pixels, y + pixels, width, height))
