"""What the words of a header mean."""

import re

Columns = dict[str, int]

# Where two columns have one meaning, the earlier spelling wins: MOTChallenge's header has
# bb_left for the box and x for the place in the world.
_SPELLINGS = {
    "frame": "frame frameid framenumber frameindex frameidx frameno framenum framenr frames",
    "stamp": "stamp timestamp headerstamp time t seconds secs sec",
    "nanoseconds": "nanosec nsecs nsec",
    "id": "trackid trackerid targetid objectid objid track id",
    "x": "bbleft bboxleft left xmin minx xtl tlx topleftx x0 x1 bboxx boxx x",
    "y": "bbtop bboxtop top ymin miny ytl tly toplefty y0 y1 bboxy boxy y",
    "width": "bbwidth bboxwidth bboxw boxwidth boxw width w sizex breite largeur ancho",
    "height": "bbheight bboxheight bboxh boxheight boxh height h sizey höhe hauteur alto",
    "right": "right xmax maxx xbr brx x2",
    "bottom": "bottom ymax maxy ybr bry y2",
    "centre_x": "cx xc centrex centerx xcentre xcenter",
    "centre_y": "cy yc centrey centery ycentre ycenter",
    "confidence": "confidence conf",
    "status": "status",
    "absent": "absent absence outside outofview lost",
    "present": "present visible",
    "variance_x": "variancex",
    "covariance_xy": "covariancexy",
    "variance_y": "variancey",
}
BOX_COLUMNS = (
    ("x", "y", "width", "height"),
    ("x", "y", "right", "bottom"),
    ("centre_x", "centre_y", "width", "height"),
)
POLYGON = ("x1", "y1", "x2", "y2", "x3", "y3", "x4", "y4")

_STAMP_WITH_UNIT = re.compile(r"(?:stamp|timestamp|time|t)(s|sec|ms|msec|us|usec|ns|nsec)")
_TICKS_A_SECOND = {"s": 1, "m": 10**3, "u": 10**6, "n": 10**9}
# Names that a program makes up, and that say nothing of the columns.
_PLACEHOLDER = re.compile(r"[a-g]?|(col|column|field|var|v|unnamed)\d+")


def named_columns(header: list[str], more: dict[str, str] | None = None) -> Columns:
    """Each meaning that the header has a word for, with its column. `more` adds spellings."""
    words = ["stamp" if ticks_a_second(cell) else _word(cell) for cell in header]
    if {"x0", "y0", "x1", "y1"} <= set(words):
        words = [{"x1": "right", "y1": "bottom"}.get(word, word) for word in words]
    columns = {
        meaning: words.index(word)
        for meaning, spellings in (_SPELLINGS | (more or {})).items()
        for word in map(_word, reversed(spellings.split()))
        if word in words
    }
    if set(POLYGON) <= set(words):
        return columns | {name: words.index(name) for name in POLYGON}
    return columns


def box_columns(columns: Columns) -> tuple[str, ...]:
    """The meanings that make up a box, or none."""
    return next((names for names in (POLYGON, *BOX_COLUMNS) if set(names) <= set(columns)), ())


def ticks_a_second(cell: str) -> int | None:
    """The unit of a heading such as `stamp_ns` or `time (ms)`."""
    found = _STAMP_WITH_UNIT.fullmatch(_letters(re.sub("[\u00b5\u03bc]", "u", cell)))
    return _TICKS_A_SECOND[found[1][0]] if found else None


def says_nothing(header: list[str]) -> bool:
    """Whether the names are all like a,b,c,d or Column1."""
    return all(_PLACEHOLDER.fullmatch(_word(cell)) for cell in header)


def _word(cell: str) -> str:
    return _letters(re.sub(r"[(\[].*", "", cell)).removesuffix("px")


def _letters(text: str) -> str:
    """Only ASCII is kept, because other letters depend on the file's code page."""
    return re.sub(r"[^a-z0-9]", "", text.lower())
