"""OTB, VOT and MOTChallenge text files, and CSV with named columns."""

import math
from pathlib import Path
from typing import get_args

import numpy as np

from kbf_tracker import Box
from kbf_tracker.core.targets.life_cycle import Status
from kbf_tracker.io.boxes.cells import Row, read_rows
from kbf_tracker.io.boxes.columns import BOX_COLUMNS, POLYGON, Columns, find_columns
from kbf_tracker.io.boxes.table import BoxTable, Mark, bounding_box
from kbf_tracker.pipeline.stamps import NANOSECONDS

# No time in seconds is this large, so such a stamp is in milli-, micro- or nanoseconds.
_LATEST_SECONDS = 10**11


def read_box_file(path: Path) -> BoxTable:
    """The boxes of a file, zero-based. Its header or else its column count tells the format."""
    header, rows = read_rows(path)
    columns = find_columns(header, rows)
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
        return bounding_box(np.reshape([values[name] for name in POLYGON], (4, 2)))
    names = next(names for names in BOX_COLUMNS if set(names) <= set(values))
    x, y, third, fourth = (values[name] for name in names)
    if "right" in names:
        return Box(x, y, third - x, fourth - y)
    if "centre_x" in names:
        return Box(x - third / 2, y - fourth / 2, third, fourth)
    return Box(x, y, third, fourth)
