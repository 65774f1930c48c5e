"""CVAT's XML, for video or for images. Frames and pixels count from zero."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, iterparse

import numpy as np

from kbf_tracker.io.boxes.cells import MAX_BYTES
from kbf_tracker.io.boxes.formats.base import Request
from kbf_tracker.io.boxes.records import NO_BOX, make_records
from kbf_tracker.io.boxes.shapes import mask_box, polygon_boxes
from kbf_tracker.io.boxes.table import BoxTable
from kbf_tracker.io.files.frame_files import frame_files
from kbf_tracker.io.files.text import check_file

_SHAPES = ("box", "polygon", "ellipse", "mask")
_EXPORTED_FRAME = re.compile(r"frame_(\d{6,})")


def read_cvat(request: Request) -> BoxTable:
    """Shapes count as their upright boxes. Points, lines and tags are no targets."""
    path, position = request.path, _positions(request.recording)
    check_file(path, MAX_BYTES)
    ids: dict[str, int] = {}
    boxes: dict[tuple[int, int], Sequence[float]] = {}
    try:
        for name, number, identity, shape in _shapes(path):
            if (frame := position(name, number)) is None:
                continue
            key = frame, ids.setdefault(identity, len(ids) + 1)
            if key in boxes:
                raise ValueError(f"frame {number} has two shapes of {identity}; label with tracks")
            boxes[key] = NO_BOX if shape.get("outside") == "1" else _box(shape)
    except (ParseError, LookupError, ValueError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"cannot read {path} as CVAT for video or images: {cause}") from None
    keys, targets = np.reshape(list(boxes), (-1, 2)).T
    rectangles = np.reshape(list(boxes.values()), (-1, 4))
    return request.table(make_records(rectangles, key=keys, id=targets, line=targets))


def _shapes(path: Path) -> Iterator[tuple[str, int, str, Element]]:
    """Each shape with its image's name, if any, its frame's number, and its target."""
    tasks = set()
    with path.open("rb") as stream:
        for _, parent in iterparse(stream):
            if parent.tag not in ("track", "image"):
                continue
            tasks.add(parent.get("task_id"))
            if len(tasks) > 1:
                raise ValueError("it holds several tasks; export each on its own")
            for shape in (child for child in parent if child.tag in _SHAPES):
                if parent.tag == "track":
                    yield "", int(shape.attrib["frame"]), f"track {parent.attrib['id']}", shape
                else:
                    yield parent.get("name", ""), int(parent.attrib["id"]), _identity(shape), shape
            parent.clear()


def _identity(shape: Element) -> str:
    """Images have no tracks, so a shape goes by a track's id if it has kept one, or its label."""
    track = shape.get("track_id") or shape.findtext("attribute[@name='track_id']")
    return f"track {track}" if track else f"the label {shape.get('label')!r}"


def _positions(recording: Path | None) -> Callable[[str, int], int | None]:
    """From an image's name and CVAT's number for it to its place among the recording's frames.

    CVAT may sort images in another order, and exports only those of a task's range and step.
    """
    files = frame_files(recording) if recording and recording.is_dir() else []
    by_name = {file.stem: place for place, file in enumerate(files)}
    exported = [_EXPORTED_FRAME.fullmatch(file.stem) for file in files]
    by_number = {int(found[1]): place for place, found in enumerate(exported) if found}
    # FFmpeg's frames are often named alike, but count from one.
    is_export = bool(by_number) and files[0].parent.name == "images"

    def position(name: str, number: int) -> int | None:
        if _EXPORTED_FRAME.fullmatch(Path(name).stem) or Path(name).stem not in by_name:
            return by_number.get(number) if is_export else number
        return by_name[Path(name).stem]

    return position


def _box(shape: Element) -> Sequence[float]:
    def numbers(*names: str) -> list[float]:
        return [float(text) for name in names for text in re.split("[,;]", shape.attrib[name])]

    if shape.tag == "polygon":
        return polygon_boxes(np.reshape(numbers("points"), (-1, 2))).tolist()
    if shape.tag == "mask":
        left, top, width, *runs = map(int, numbers("left", "top", "width", "rle"))
        return mask_box(left, top, width, runs)
    angle = math.radians(float(shape.get("rotation", 0)))
    turning = np.abs([[math.cos(angle), math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    if shape.tag == "ellipse":
        centre = np.array(numbers("cx", "cy"))
        size = 2 * np.linalg.norm(turning * numbers("rx", "ry"), axis=1)
    else:
        low, high = np.reshape(numbers("xtl", "ytl", "xbr", "ybr"), (2, 2))
        centre, size = (low + high) / 2, turning @ (high - low)
    return [*(centre - size / 2), *size]
