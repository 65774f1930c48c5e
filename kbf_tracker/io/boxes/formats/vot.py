"""VOT's regions, zero-based: on each line a rectangle, a polygon, a mask or a code."""

from collections.abc import Sequence

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.cells import Row
from kbf_tracker.io.boxes.formats.base import Request
from kbf_tracker.io.boxes.records import NO_BOX, STARTED, TRACKING, make_records
from kbf_tracker.io.boxes.shapes import mask_box, polygon_boxes
from kbf_tracker.io.boxes.sheet import Block, Sheet
from kbf_tracker.io.boxes.table import BoxTable


def read_vot(sheet: Sheet, request: Request) -> BoxTable:
    return request.row_a_frame(map(_records, sheet), first_pixel=0)


def is_start(row: Row) -> bool:
    """In results, the code 1 says that the tracker was started from the true box."""
    return row.width == 1 and row.number(0) == 1


def _records(block: Block) -> Array:
    width = block[0].width
    if _is_polygon(width) and all(row.width == width and not row.is_mask for row in block):
        corners = block.numbers(*range(width)).reshape(len(block), -1, 2)
        return make_records(polygon_boxes(corners), line=block.lines)
    statuses = [STARTED if is_start(row) else TRACKING for row in block]
    return make_records([_box(row) for row in block], line=block.lines, status=statuses)


def _box(row: Row) -> Sequence[float]:
    if row.is_mask:
        return _mask(row._replace(cells=[row.cells[0][1:], *row.cells[1:]]))
    try:
        numbers = [float(cell) for cell in row.cells]
    except ValueError:
        numbers = [row.number(column) for column in range(row.width)]
    if len(numbers) in (1, 4):
        return numbers if len(numbers) == 4 else NO_BOX
    if not _is_polygon(len(numbers)):
        raise ValueError(f"{row.place} has {row.width} values: give a rectangle, polygon or mask")
    return polygon_boxes(np.reshape(numbers, (-1, 2))).tolist()


def _mask(row: Row) -> Sequence[float]:
    if row.width < 4:
        raise ValueError(f"{row.place} has too few values: complete or remove it")
    left, top, width, _, *runs = (row.whole(column, "mask's value") for column in range(row.width))
    return mask_box(left, top, width, runs)


def _is_polygon(values: int) -> bool:
    return values >= 6 and values % 2 == 0
