"""What each column of a file of boxes means."""

import re

from kbf_tracker.io.boxes.cells import Row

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
BOX_COLUMNS = (
    ("x", "y", "width", "height"),
    ("x", "y", "right", "bottom"),
    ("centre_x", "centre_y", "width", "height"),
)
_OTB = ("x", "y", "width", "height")
_MOT = ("frame", "id", *_OTB, "confidence")
POLYGON = ("x", "y", "x2", "y2", "x3", "y3", "x4", "y4")
_BY_WIDTH = {4: _OTB, 6: _MOT[:6], 7: _MOT, 8: POLYGON, 9: _MOT, 10: _MOT}


def find_columns(header: list[str], rows: list[Row]) -> Columns:
    """By name. A header in other words is passed over, unless it contradicts the usual order."""
    named = _named_columns(header)
    if any(set(names) <= set(named) for names in (POLYGON, *BOX_COLUMNS)):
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
    if set(POLYGON[2:]) <= set(words) and {"x", "y"} <= set(columns):
        return columns | {name: words.index(name) for name in POLYGON[2:]}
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
