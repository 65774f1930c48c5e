"""MOTChallenge's frame,id,x,y,width,height, with or without a confidence, a class and more."""

import logging
import re

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.formats.base import Request, count_from_zero
from kbf_tracker.io.boxes.records import DISTRACTOR, LOST, TRACKING, joined, make_records
from kbf_tracker.io.boxes.sheet import Block, Sheet
from kbf_tracker.io.boxes.table import BoxTable

PEDESTRIAN, LAST_CLASS = 1, 13
CONFIDENCE, CLASS = 6, 7
# A person on a vehicle, a static person, a distractor and a reflection; MOT20 adds prams and such.
MOT16_DISTRACTORS = (2, 7, 8, 12)
MOT20_DISTRACTORS = (*MOT16_DISTRACTORS, 6)

_OUR_ROW = re.compile(r"\d+,\d+(,-?\d+\.\d\d){4},[^,]+,-1,-1,-1")

_log = logging.getLogger(__name__)


def read_mot(sheet: Sheet, request: Request, distractors: tuple[int, ...] = ()) -> BoxTable:
    """With `distractors`, the classes count as in the benchmark: only pedestrians are targets."""
    records = _records(sheet, request, distractors)
    note = count_from_zero(records)
    return request.table(records, note=note, is_output=_is_output(sheet, request, records))


def read_cvat_mot(sheet: Sheet, request: Request) -> BoxTable:
    """CVAT counts frames from one but pixels from zero, and its classes are the user's labels."""
    records = _records(sheet, request, ())
    records["key"] -= 1
    return request.table(records)


def _records(sheet: Sheet, request: Request, distractors: tuple[int, ...]) -> Array:
    needed = CLASS + 1 if distractors else CONFIDENCE
    if sheet.width < needed:
        raise ValueError(
            f"{sheet.first[0].place} has {sheet.width} values, but this format has at least "
            f"{needed}: check {request.flag}"
        )
    widths = (sheet.width, len(sheet.first[0].cells))
    records = joined(_block_records(block, widths, distractors) for block in sheet)
    if distractors and (others := (records["confidence"] > 0) & (records["status"] >= LOST)).any():
        message = "%s: %d boxes are no pedestrians and are not scored; `%s mot` scores all classes"
        _log.warning(message, request.path, others.sum(), request.flag)
    if not request.is_truth and not records["confidence"].any():
        # Some trackers fill the column with zeros.
        records["status"], records["confidence"] = TRACKING, np.nan
    return records


def _block_records(block: Block, widths: tuple[int, int], distractors: tuple[int, ...]) -> Array:
    block.check_widths(widths, f"give every line {widths[0]}, as the first has")
    confidence = block.numbers(CONFIDENCE)[:, 0] if widths[0] > CONFIDENCE else np.nan
    status = np.where(confidence == 0, LOST, TRACKING)
    if distractors:
        classes = block.whole(CLASS, "class")
        status = np.where(classes == PEDESTRIAN, status, LOST)
        status = np.where(np.isin(classes, distractors), DISTRACTOR, status)
    keys, ids = block.whole(0, "frame"), block.whole(1, "id")
    boxes = block.numbers(2, 3, 4, 5)
    return make_records(
        boxes, key=keys, id=ids, line=block.lines, status=status, confidence=confidence
    )


def _is_output(sheet: Sheet, request: Request, records: Array) -> bool:
    """Our rows are rounded in one way, and have a confidence where ground truth has a flag."""
    if not all(_OUR_ROW.fullmatch(",".join(row.cells)) for row in sheet.first):
        return False
    is_graded = bool(((records["confidence"] > 0) & (records["confidence"] < 1)).any())
    if request.is_truth and not is_graded and sheet.path.name != "gt.txt":
        _log.warning("%s is used as ground truth, but `track` may have written it", sheet.path)
    return is_graded
