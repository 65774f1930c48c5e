"""Need for Speed's rows: id left top right bottom frame lost occluded generated label."""

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.cells import Row
from kbf_tracker.io.boxes.formats.base import Request
from kbf_tracker.io.boxes.records import NO_BOX, make_records
from kbf_tracker.io.boxes.shapes import between_corners
from kbf_tracker.io.boxes.sheet import Block, Sheet
from kbf_tracker.io.boxes.table import BoxTable

_LOST, _LABEL = 6, 9


def read_nfs(sheet: Sheet, request: Request) -> BoxTable:
    target = sheet.first[0].whole(0, "id")
    return request.row_a_frame((_records(block, target) for block in sheet), first_pixel=0)


def is_nfs(row: Row) -> bool:
    """Three flags and then a word."""
    has_flags = set(row.cells[_LOST:_LABEL]) <= {"0", "1"}
    return has_flags and row.cell(_LABEL)[:1].isalpha() and row.cell(_LABEL).lower() != "nan"


def _records(block: Block, target: int) -> Array:
    for row, own in zip(block, block.whole(0, "id"), strict=True):
        if own != target:
            raise ValueError(f"{row.place} starts a second target: give each its own file")
    boxes = between_corners(block.numbers(1, 2, 3, 4))
    boxes[block.whole(_LOST, "flag for a lost target") != 0] = NO_BOX
    return make_records(boxes, line=block.lines)
