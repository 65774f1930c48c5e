"""One reader for each format of a file of boxes."""

from collections.abc import Callable
from functools import partial

from kbf_tracker.io.boxes.formats import mot
from kbf_tracker.io.boxes.formats.base import Request
from kbf_tracker.io.boxes.formats.cvat import read_cvat
from kbf_tracker.io.boxes.formats.named import read_named
from kbf_tracker.io.boxes.formats.nfs import read_nfs
from kbf_tracker.io.boxes.formats.otb import read_otb
from kbf_tracker.io.boxes.formats.recognition import recognise
from kbf_tracker.io.boxes.formats.vot import read_vot
from kbf_tracker.io.boxes.sheet import Sheet
from kbf_tracker.io.boxes.table import BoxTable

_TEXT_READERS: dict[str, Callable[[Sheet, Request], BoxTable]] = {
    "otb": read_otb,
    "vot": read_vot,
    "nfs": read_nfs,
    "mot": mot.read_mot,
    "mot16": partial(mot.read_mot, distractors=mot.MOT16_DISTRACTORS),
    "mot20": partial(mot.read_mot, distractors=mot.MOT20_DISTRACTORS),
    "cvat_mot": mot.read_cvat_mot,
    "csv": read_named,
}
FORMATS = (*_TEXT_READERS, "cvat")


def read_file(request: Request, format: str | None) -> BoxTable:
    """The boxes of a file, zero-based. A format that is not named is recognised."""
    suffix, doubt = request.path.suffix.lower(), ""
    if format not in (None, *FORMATS):
        raise ValueError(f"there is no format {format!r}: give one of {', '.join(FORMATS)}")
    if suffix == ".json" and not format:
        raise ValueError(f"{request.path} is JSON, which is not read: export CVAT's XML, or MOT")
    if format == "cvat" or (suffix == ".xml" and not format):
        format, table = "cvat", read_cvat(request)
    else:
        sheet = Sheet(request.path)
        format, doubt = (format, "") if format else recognise(sheet, request)
        table = _TEXT_READERS[format](sheet, request)
    table.format, table.note = format, table.note or doubt
    return table
