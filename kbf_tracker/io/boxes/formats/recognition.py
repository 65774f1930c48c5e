"""Telling a text file's format from its header, its first rows and the files around it."""

from pathlib import Path

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.formats import mot
from kbf_tracker.io.boxes.formats.base import Request
from kbf_tracker.io.boxes.formats.nfs import is_nfs
from kbf_tracker.io.boxes.formats.vot import is_start
from kbf_tracker.io.boxes.header import box_columns, named_columns, says_nothing
from kbf_tracker.io.boxes.sheet import Block, Sheet, is_whole

_VOT_FILES = ("sequence", "color", "*.tag", "camera_motion.label", "anchor.value")
_ONE_BASED_FILES = ("full_occlusion.txt", "absence.label", "meta_info.ini")
# How far a labelled quadrilateral's diagonals may miss each other's middle, over its extent.
_SKEW = 0.05


def recognise(sheet: Sheet, request: Request) -> tuple[str, str]:
    """The format and, if another would fit almost alike, a note. ValueError if it is unclear."""
    if box_columns(named_columns(sheet.header)):
        return "csv", ""
    _check_header(sheet, request)
    first, path = sheet.first[0], sheet.path
    if any(row.is_mask for row in sheet.first) or is_start(first):
        return "vot", ""
    if is_nfs(first):
        if len({row.cells[0] for row in sheet.first}) > 1:
            raise _unclear(request, "nfs", "NfS's boxes of several targets")
        return "nfs", ""
    if sheet.width == 4:
        return _rectangles(request)
    if sheet.width < 6:
        raise ValueError(
            f"{first.place} has {sheet.width} values, which fit no benchmark: "
            "name the columns in a header such as stamp,x,y,width,height"
        )
    if path.name.startswith("groundtruth") and _is_in_vot(path):
        return "vot", ""
    if sheet.width == 8 and _is_polygons(sheet, request):
        return "vot", ""
    return _kind_of_mot(sheet, request), ""


def _check_header(sheet: Sheet, request: Request) -> None:
    """Words that stand over the columns are never passed over. A title has another width."""
    header = sheet.header
    is_over_columns = len(header) in (sheet.width, len(sheet.first[0].cells))
    is_about_boxes = len(named_columns(header)) >= 3
    if (is_over_columns or is_about_boxes) and not says_nothing(header):
        raise ValueError(
            f"{sheet.path}: the header {','.join(header)!r} names no whole box: call the columns "
            f"x, y, width and height, or give {request.flag} to pass over this line"
        )


def _rectangles(request: Request) -> tuple[str, str]:
    """OTB's and VOT's look the same, and differ by one pixel."""
    path = request.path
    is_labelled = "groundtruth_rect" in path.name or "anno" in path.absolute().parts[-3:-1]
    if is_labelled or any(path.with_name(name).exists() for name in _ONE_BASED_FILES):
        return "otb", ""
    if request.truth_format == "vot" or (request.is_truth and _is_in_vot(path)):
        return "vot", f"pixels count from 0; if they count from 1, give {request.flag} otb"
    return "otb", f"pixels count from 1; if they count from 0, give {request.flag} vot"


def _is_in_vot(path: Path) -> bool:
    folder = path.absolute().parent
    is_named = any(name.lower().startswith("vot") for name in folder.parts[-2:])
    return is_named or any(any(folder.glob(pattern)) for pattern in _VOT_FILES)


def _is_polygons(sheet: Sheet, request: Request) -> bool:
    """Eight values are VOT's four corners, or MOTChallenge's box with a score and a class."""
    rows = Block(row for row in sheet.first if row.width > 1)
    try:
        values = rows.numbers(*range(8))
    except ValueError:
        if not rows[0].cell(mot.CLASS)[:1].isalpha():
            raise
        return False
    values = values[np.isfinite(values).all(axis=1) & values.any(axis=1)]
    corners = values.reshape(-1, 4, 2)
    if _are_parallelograms(corners):
        return True
    fits_mot = is_whole(values[:, :2]).all() and (values[:, :2] >= -1).all()
    if fits_mot and (np.abs(values[:, mot.CONFIDENCE]) <= 1).all():
        return False
    is_unique = len(np.unique(values[:, :2], axis=0)) == len(values)
    if _are_convex(corners) and not (fits_mot and is_unique):
        return True
    raise _unclear(request, "vot", "VOT's polygons")


def _unclear(request: Request, other: str, meaning: str) -> ValueError:
    return ValueError(
        f"{request.path} could hold {meaning} or MOTChallenge's frame,id,x,y,w,h and more: "
        f"give {request.flag} {other} or {request.flag} mot, or name the columns in a header"
    )


def _are_parallelograms(corners: Array) -> bool:
    misses = np.abs(corners[:, 0] + corners[:, 2] - corners[:, 1] - corners[:, 3])
    return bool((misses.max(axis=1) / 2 <= _SKEW * np.ptp(corners, axis=1).min(axis=1)).all())


def _are_convex(corners: Array) -> bool:
    sides = np.roll(corners, -1, axis=1) - corners
    following = np.roll(sides, -1, axis=1)
    turns = sides[..., 0] * following[..., 1] - sides[..., 1] * following[..., 0]
    return bool(((turns >= 0).all(axis=1) | (turns <= 0).all(axis=1)).all())


def _kind_of_mot(sheet: Sheet, request: Request) -> str:
    """From MOT16 on, ground truth has a class and a visibility after the flag."""
    if request.is_truth and sheet.path.with_name("labels.txt").exists():
        return "cvat_mot"
    if not request.is_truth or sheet.width not in (8, 9):
        return "mot"
    try:
        flags, classes = sheet.first.numbers(mot.CONFIDENCE, mot.CLASS).T
    except ValueError:
        return "mot"
    has_other_targets = flags.any() and mot.PEDESTRIAN not in classes[flags != 0]
    if has_other_targets or not np.isin(classes, range(1, mot.LAST_CLASS + 1)).all():
        return "mot"
    return "mot20" if "MOT20" in "".join(sheet.path.absolute().parts[-3:]) else "mot16"
