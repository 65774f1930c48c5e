"""Saved targets: a JSON file with a version, and each target's views as PNG. Nothing is pickled.

The file has `"format": "kbf_tracker targets"`, `"version": 2` and a list of `targets`, the followed
one first. Each has its `id`, its `label`, the `image_size`, its last `region`, its `views` and its
`embeddings`. A region is the centre's x and y, the width, the height and the angle. A view is a
small `png` in base 64, with the target's `region` in it. The embeddings have the `model` file's
name, and `views` and `negatives` as rows of 256 little-endian 32-bit floats in base 64. Version 1,
which still loads, lacks the label and the embeddings.
"""

import base64
import json
import struct
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import Region, region_of
from kbf_tracker.core.limits import MAX_IMAGE_SIDE
from kbf_tracker.core.networks.embedder import LENGTH
from kbf_tracker.core.targets.gallery.embeddings import MOST_NEGATIVES, MOST_VIEWS, Embeddings
from kbf_tracker.core.targets.saved import SavedTarget, recall, saved_targets
from kbf_tracker.core.targets.snapshot import Snapshot
from kbf_tracker.core.tracker import Tracker
from kbf_tracker.io.files.atomic import check_writable, replacing

_FORMAT, _VERSION = "kbf_tracker targets", 2
_MOST_BYTES, _MOST_PICTURES, _MOST_PICTURE_PIXELS, _HIGHEST_ID = 256 << 20, 64, 1 << 20, 1 << 31
_BEFORE_VERSION_2 = {"label": "", "embeddings": {"model": "", "views": "", "negatives": ""}}
_PNG_START = b"\x89PNG\r\n\x1a\n"


def save_targets(tracker: Tracker, path: str | Path, first: int = 0) -> list[int]:
    """Write what the tracker remembers of its targets, and return their ids in the file's order.

    The target with the id `first` leads the file; a node that loads it follows that one. Raises
    ValueError if there is no target, or if the path is taken by any other kind of file.
    """
    path = _expanded(path)
    targets = sorted(saved_targets(tracker._roster), key=lambda kept: kept.id != first)
    if not targets:
        raise ValueError(f"there is no target to save in {path}: mark one first")
    check_replaceable(path)
    document = {"format": _FORMAT, "version": _VERSION, "targets": list(map(_written, targets))}
    with replacing(path) as draft:
        draft.write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")
    return [kept.id for kept in targets]


def load_targets(tracker: Tracker, path: str | Path) -> list[int]:
    """Add a file's targets as lost ones, which are then searched for, and return their ids.

    Each keeps its id unless the tracker has used it. After a ValueError nothing has changed.
    """
    path = _expanded(path)
    document = _document(path)
    if (version := document.get("version")) not in (1, _VERSION):
        raise ValueError(
            f"{path} has the version {version!r}, not 1 or {_VERSION}: update kbf_tracker"
        )
    try:
        targets = [_saved_target(_BEFORE_VERSION_2 | entry) for entry in document["targets"]]
    except (KeyError, TypeError, ValueError, OverflowError, struct.error) as error:
        raise ValueError(f"{path} is damaged ({error!r}): save the targets again") from None
    return recall(tracker._roster, targets)


def check_replaceable(path: Path) -> None:
    """A ValueError unless the path is free, or holds saved targets."""
    check_writable(path)
    if path.exists() and path.stat().st_size:
        _check_size(path)
        try:
            _document(path)
        except ValueError:
            raise ValueError(f"cannot write {path}: it is another file; give a new name") from None


def _expanded(path: str | Path) -> Path:
    try:
        return Path(path).expanduser()
    except RuntimeError:
        raise ValueError(f"{path} is in nobody's home: give a full path") from None


def _check_size(path: Path) -> None:
    if (size := path.stat().st_size) > _MOST_BYTES:
        raise ValueError(
            f"{path} is too large, at {size:,} bytes, as saved targets are read up to "
            f"{_MOST_BYTES >> 20} MiB: save fewer targets, in a new file"
        )


def _document(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise ValueError(f"{path} is no file: give the path of saved targets")
    _check_size(path)
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise ValueError(f"{path} is no whole file of saved targets: give one that was saved")
    return document


def _written(kept: SavedTarget) -> dict[str, Any]:
    rows, columns = kept.frame_size
    views = [
        {
            "region": list(region_of(view.pose)),
            "png": base64.b64encode(cv2.imencode(".png", view.pixels)[1].tobytes()).decode(),
        }
        for view in kept.views
    ]
    vectors = {"views": kept.embeddings.views, "negatives": kept.embeddings.negatives}
    embeddings = {
        name: base64.b64encode(own.astype("<f4").tobytes()).decode()
        for name, own in vectors.items()
    }
    return {
        "id": kept.id,
        "label": kept.label,
        "image_size": [columns, rows],
        "region": list(region_of(kept.pose)),
        "views": views,
        "embeddings": {"model": kept.embedding_model, **embeddings},
    }


def _saved_target(entry: dict[str, Any]) -> SavedTarget:
    columns, rows = (_whole(side, "a side", MAX_IMAGE_SIDE) for side in entry["image_size"])
    _whole(len(entry["views"]), "the number of views", _MOST_PICTURES)
    views = [_view(view) for view in entry["views"]]
    pose = _pose(entry["region"], 10 * max(rows, columns))
    # A lost target may have coasted far out of the image.
    pose[:2] = np.clip(pose[:2], 0, (columns, rows))
    target_id, own = _whole(entry["id"], "an id", _HIGHEST_ID), entry["embeddings"]
    label, model = _text(entry["label"]), _text(own["model"])
    embeddings = Embeddings(
        _vectors(own["views"], MOST_VIEWS), _vectors(own["negatives"], MOST_NEGATIVES)
    )
    return SavedTarget(target_id, views, pose, (rows, columns), label, model, embeddings)


def _vectors(text: str, most: int) -> Array:
    vectors = np.frombuffer(base64.b64decode(text, validate=True), "<f4").reshape(-1, LENGTH)
    if len(vectors) > most or not (np.abs(vectors) <= 1).all():
        raise ValueError(f"the embeddings are not at most {most} unit vectors")
    return vectors


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{value!r} is no text")
    return value


def _view(entry: dict[str, Any]) -> Snapshot:
    data = base64.b64decode(entry["png"], validate=True)
    columns, rows = struct.unpack(">II", data[16:24])
    is_small_png = data.startswith(_PNG_START) and rows * columns <= _MOST_PICTURE_PIXELS
    pixels = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR) if is_small_png else None
    if pixels is None:
        raise ValueError("a view is no small PNG")
    pose = _pose(entry["region"], 2 * max(rows, columns))
    if not (0 <= pose[0] <= columns and 0 <= pose[1] <= rows):
        raise ValueError("a region is outside its view")
    return Snapshot(pixels, pose)


def _pose(numbers: list[float], longest_side: int) -> Array:
    x, y, width, height, angle = region = Region(*map(float, numbers))
    if not (np.isfinite(region).all() and all(0.1 <= n <= longest_side for n in (width, height))):
        raise ValueError(f"{numbers} is no region")
    return np.array([x, y, np.log(width * height) / 2, np.log(width / height), angle])


def _whole(value: Any, what: str, highest: int) -> int:
    if type(value) is not int or not 1 <= value <= highest:
        raise ValueError(f"{what} is {value!r}")
    return value
