"""CSV whose header names its columns, such as our own."""

from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.bags.files import is_bag
from kbf_tracker.io.boxes.cells import Row
from kbf_tracker.io.boxes.formats.base import Request, count_from_zero
from kbf_tracker.io.boxes.header import (
    POLYGON,
    Columns,
    box_columns,
    named_columns,
    ticks_a_second,
)
from kbf_tracker.io.boxes.records import LOST, NO_BOX, STATUSES, TRACKING, joined, make_records
from kbf_tracker.io.boxes.shapes import between_corners, polygon_boxes
from kbf_tracker.io.boxes.sheet import Block, Sheet
from kbf_tracker.io.boxes.table import BoxTable
from kbf_tracker.pipeline.stamps import NANOSECONDS

_OUR_HEADER = ["frame", "stamp", "id", "status", "x", "y", "width", "height", "confidence"]
_COVARIANCE = ("variance_x", "covariance_xy", "covariance_xy", "variance_y")
_TRACK_STATUSES = STATUSES[: LOST + 1]
_YES, _NO = ("1", "1.0", "true", "yes"), ("0", "0.0", "false", "no")
# No time in seconds is this large, so such a stamp is in milli-, micro- or nanoseconds.
_LATEST_SECONDS = 9 * 10**9


def read_named(sheet: Sheet, request: Request) -> BoxTable:
    columns = named_columns(sheet.header)
    if not box_columns(columns):
        raise ValueError(f"{sheet.path} has no header that names a box: add x,y,width,height")
    by_stamp = _is_matched_by_stamp(sheet, columns, request)
    blocks = (_records(sheet, block, columns, by_stamp) for block in sheet)
    if not {"frame", "stamp"} & set(columns):
        return request.row_a_frame(blocks, first_pixel=0 if "x4" in columns else 1)

    records, note = joined(blocks), "matched by stamp"
    is_ours = [cell.lower() for cell in sheet.header[: len(_OUR_HEADER)]] == _OUR_HEADER
    if not by_stamp and {"stamp", "x4"} & set(columns):
        first = 0 if is_ours or (records["key"] == 0).any() else _first_number(sheet, columns)
        records["key"] -= first
        note = f"matched by frame, counting from {first}"
    elif not by_stamp:
        note = count_from_zero(records) or "frames and pixels count from 1, as there is no frame 0"
    return request.table(
        records, by_stamp=by_stamp, is_sparse=not is_ours, is_output=is_ours, note=note
    )


def _is_matched_by_stamp(sheet: Sheet, columns: Columns, request: Request) -> bool:
    """With both to choose from, stamps suit a bag, and numbers suit a video or a folder."""
    if not {"frame", "stamp"} <= set(columns):
        return "stamp" in columns
    if request.recording and not is_bag(request.recording):
        return False
    # A camera that never set its stamps, or a spreadsheet that rounded them, repeats them.
    frames = sheet.first.whole(columns["frame"], "frame")
    return len(set(_stamps(sheet, sheet.first, columns))) >= len(set(frames))


def _first_number(sheet: Sheet, columns: Columns) -> int:
    """Without a frame 0, frames count from one, unless the times show that frame 0 is at 0 s."""
    frames = sheet.first.whole(columns["frame"], "frame")
    if "stamp" not in columns or frames.min() == frames.max():
        return 1
    period, start = np.polyfit(frames, np.array(_stamps(sheet, sheet.first, columns), float), 1)
    return 0 if frames.min() > 1 and abs(start) < period / 2 else 1


def _records(sheet: Sheet, block: Block, columns: Columns, by_stamp: bool) -> Array:
    _check_widths(block, max(columns.values()) + 1, len(sheet.header))
    fields: dict[str, Any] = {"line": block.lines}
    if by_stamp:
        fields["key"] = _stamps(sheet, block, columns)
    elif "frame" in columns:
        fields["key"] = block.whole(columns["frame"], "frame")
    if "id" in columns:
        fields["id"] = block.whole(columns["id"], "id")
    if "confidence" in columns:
        fields["confidence"] = block.numbers(columns["confidence"])[:, 0]
        # MOTChallenge marks a box that is to be ignored with a confidence of zero.
        fields["status"] = np.where(fields["confidence"] == 0, LOST, TRACKING)
    if "status" in columns:
        fields["status"] = [_status(row, columns["status"]) for row in block]
    if set(_COVARIANCE) <= set(columns):
        fields["covariance"] = block.numbers(*(columns[n] for n in _COVARIANCE)).reshape(-1, 2, 2)
    return make_records(named_boxes(block, columns), **fields)


def _check_widths(block: Block, fewest: int, most: int) -> None:
    for row in block:
        if 1 < len(row.cells) < fewest:
            raise ValueError(f"{row.place} has too few values: complete or remove it")
        if len(row.cells) > most and row.width > most:
            raise ValueError(f"{row.place} has {row.width} values: the header names only {most}")


def named_boxes(block: Block, columns: Columns) -> Array:
    """The x, y, width and height (rows, 4) of the shapes in these columns."""
    names = box_columns(columns)
    boxes = block.numbers(*(columns[name] for name in names))
    if names == POLYGON:
        boxes = polygon_boxes(boxes.reshape(-1, 4, 2))
    elif "right" in names:
        boxes = between_corners(boxes)
    elif "centre_x" in names:
        boxes[:, :2] -= boxes[:, 2:] / 2
    for name, absent in (("absent", _YES), ("present", _NO)):
        if name in columns:
            boxes[[row.cell(columns[name]).lower() in absent for row in block]] = NO_BOX
    return boxes


def _stamps(sheet: Sheet, block: Block, columns: Columns) -> list[int]:
    ticks = ticks_a_second(sheet.header[columns["stamp"]]) or 1
    stamps = [_stamp(row, columns["stamp"], ticks) for row in block]
    if "nanoseconds" in columns:
        return (block.whole(columns["nanoseconds"], "count of nanoseconds") + stamps).tolist()
    return stamps


def _stamp(row: Row, column: int, ticks: int) -> int:
    seconds = row.exact(column) / ticks
    if not seconds.is_finite():
        raise ValueError(f"{row.place} has no stamp: give it in seconds")
    while abs(seconds) >= _LATEST_SECONDS:
        seconds /= 1000
    return round(seconds * NANOSECONDS)


def _status(row: Row, column: int) -> int:
    status = row.cell(column).lower() or "tracking"
    if status not in _TRACK_STATUSES:
        raise ValueError(f"{row.place}: the status is {status!r}: give one of {_TRACK_STATUSES}")
    return STATUSES.index(status)
