"""OTB's x,y,width,height, one-based, which UAV123, LaSOT, GOT-10k and TrackingNet also use."""

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.formats.base import Request
from kbf_tracker.io.boxes.records import make_records
from kbf_tracker.io.boxes.sheet import Block, Sheet
from kbf_tracker.io.boxes.table import BoxTable


def read_otb(sheet: Sheet, request: Request) -> BoxTable:
    return request.row_a_frame(map(_records, sheet), first_pixel=1)


def _records(block: Block) -> Array:
    block.check_widths((1, 4), "give x,y,width,height, or NaN where the target is absent")
    return make_records(block.numbers(0, 1, 2, 3), line=block.lines)
