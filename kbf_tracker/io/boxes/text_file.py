"""OTB, VOT and MOTChallenge text files, and CSV with named columns."""

import math
import re
from pathlib import Path
from typing import get_args

import numpy as np

from kbf_tracker import Box
from kbf_tracker.core.life_cycle import Status
from kbf_tracker.io.boxes.cells import Row, read_rows
from kbf_tracker.io.boxes.table import BoxTable, Mark, bounding_box
from kbf_tracker.io.stamps import NANOSECONDS

Columns = dict[str, int]

_SPELLINGS = {
    "frame": "frame frameid framenumber frameindex",
    "stamp": "stamp timestamp time t stampns timestampns",
    "id": "id trackid targetid objectid",
    "x": "x left bbleft xmin x1",
    "y": "y top bbtop ymin y1",
    "width": "width w bbwidth",
    "height": "height h bbheight",
    "right": "right xmax x2",
    "bottom": "bottom ymax y2",
    "centre_x": "cx centrex centerx xcenter",
    "centre_y": "cy centrey centery ycenter",
    "confidence": "confidence conf",
    "status": "status",
    "variance_x": "variancex",
    "covariance_xy": "covariancexy",
    "variance_y": "variancey",
}
_MEANINGS = {word: meaning for meaning, words in _SPELLINGS.items() for word in words.split()}
_BOX_COLUMNS = (
    ("x", "y", "width", "height"),
    ("x", "y", "right", "bottom"),
    ("centre_x", "centre_y", "width", "height"),
)
_OTB = ("x", "y", "width", "height")
_MOT = ("frame", "id", *_OTB, "confidence")
_POLYGON = ("x", "y", "x2", "y2", "x3", "y3", "x4", "y4")
_BY_WIDTH = {4: _OTB, 6: _MOT[:6], 7: _MOT, 8: _POLYGON, 9: _MOT, 10: _MOT}
# No time in seconds is this large, so such a stamp is in milli-, micro- or nanoseconds.
_LATEST_SECONDS = 10**11


def read_box_file(path: Path) -> BoxTable:
    """The boxes of a file, zero-based. Its header or else its column count tells the format."""
    header, rows = read_rows(path)
    columns = _columns(header, rows)
    keys, by_stamp, origin = _keys(rows, columns)
    marks: dict[tuple[int, int], Mark] = {}
    for key, row in zip(keys, rows, strict=True):
        mark = _mark(row, columns, origin)
        if marks.setdefault((key, mark.id), mark).box != mark.box:
            raise ValueError(
                f"{row.place}: target {mark.id} has two boxes at once: give each an id"
            )
    frame_count = None if {"frame", "stamp"} & set(columns) else len(rows)
    keyed = [(key, mark) for (key, _), mark in marks.items()]
    return BoxTable(str(path), keyed, by_stamp, frame_count)


def _columns(header: list[str], rows: list[Row]) -> Columns:
    """By name. A header in other words is passed over, unless it contradicts the usual order."""
    named = _named_columns(header)
    if any(set(names) <= set(named) for names in (_POLYGON, *_BOX_COLUMNS)):
        return named
    usual = _columns_by_count(rows)
    if len(header) == len(rows[0].cells) and not named.items() <= usual.items():
        raise ValueError(
            f"{rows[0].place}: the header {','.join(header)!r} names no whole box: "
            "give the columns x, y, width and height"
        )
    return usual


def _named_columns(header: list[str]) -> Columns:
    words = [re.sub(r"[(\[].*|[\W_]", "", cell.lower()) for cell in header]
    columns = {_MEANINGS[w]: words.index(w) for w in reversed(words) if w in _MEANINGS}
    if set(_POLYGON[2:]) <= set(words) and {"x", "y"} <= set(columns):
        return columns | {name: words.index(name) for name in _POLYGON[2:]}
    return columns


def _columns_by_count(rows: list[Row]) -> Columns:
    widths = [max(index + 1 for index, cell in enumerate(row.cells) if cell) for row in rows]
    first = next((index for index, width in enumerate(widths) if width > 1), 0)
    for row, width in zip(rows, widths, strict=True):
        # VOT marks a frame that has no box with a single number.
        if width != 1 and (width != widths[first] or width not in _BY_WIDTH):
            raise ValueError(
                f"{row.place} has {width} values: give every line 4 (OTB), 8 (VOT) or 6, 7, 9 or "
                "10 (MOTChallenge), or name the columns in a header such as stamp,x,y,width,height"
            )
    return {name: index for index, name in enumerate(_BY_WIDTH.get(widths[first], _OTB))}


def _keys(rows: list[Row], columns: Columns) -> tuple[list[int], bool, int]:
    """Each row's key, whether the keys are stamps, and the coordinate of the first pixel."""
    origin = 0 if {"stamp", "x4"} & set(columns) else 1
    frames = [row.whole(columns["frame"], "frame") for row in rows] if "frame" in columns else []
    if "stamp" in columns:
        stamps = [_stamp(row, columns["stamp"]) for row in rows]
        # A camera that never set its stamps, or a spreadsheet that rounded them, repeats them.
        if len(set(stamps)) >= len(set(frames)):
            return stamps, True, origin
    if not frames:
        return list(range(len(rows))), False, origin
    origin = 0 if 0 in frames else origin
    return [frame - origin for frame in frames], False, origin


def _stamp(row: Row, column: int) -> int:
    seconds = row.exact(column)
    if not seconds.is_finite():
        raise ValueError(f"{row.place} has no stamp: give it in seconds")
    while abs(seconds) >= _LATEST_SECONDS:
        seconds /= 1000
    return round(seconds * NANOSECONDS)


def _mark(row: Row, columns: Columns, origin: int) -> Mark:
    if 1 < len(row.cells) <= max(columns.values()):
        raise ValueError(f"{row.place} has too few values: complete or remove it")
    values = {name: row.number(index) for name, index in columns.items() if name != "status"}
    x, y, width, height = _box(values)
    target_id = row.whole(columns["id"], "id") if "id" in columns else 1
    status = _status(row, columns)
    xx, xy, yy = (values.get(n, math.nan) for n in ("variance_x", "covariance_xy", "variance_y"))
    covariance = np.array([[xx, xy], [xy, yy]]) if math.isfinite(xx + xy + yy) else None
    return Mark(target_id, Box(x - origin, y - origin, width, height), status, covariance)


def _status(row: Row, columns: Columns) -> str:
    if "status" not in columns:
        # MOTChallenge marks a box that is to be ignored with a confidence of zero.
        ignored = "confidence" in columns and row.number(columns["confidence"]) == 0
        return "lost" if ignored else "tracking"
    status = row.cell(columns["status"]).lower() or "tracking"
    if status not in get_args(Status):
        raise ValueError(f"{row.place}: the status is {status!r}: give one of {get_args(Status)}")
    return status


def _box(values: dict[str, float]) -> Box:
    if "x4" in values:
        return bounding_box(np.reshape([values[name] for name in _POLYGON], (4, 2)))
    names = next(names for names in _BOX_COLUMNS if set(names) <= set(values))
    x, y, third, fourth = (values[name] for name in names)
    if "right" in names:
        return Box(x, y, third - x, fourth - y)
    if "centre_x" in names:
        return Box(x - third / 2, y - fourth / 2, third, fourth)
    return Box(x, y, third, fourth)
