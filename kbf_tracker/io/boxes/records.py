"""Boxes packed in one array, at 57 bytes each, from which marks are made when they are wanted."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from kbf_tracker import Box
from kbf_tracker.core.arrays import Array

# A track has one of the first three. A distractor is a true box on which a track is no mistake,
# and "started" stands in VOT's results where the tracker was given the true box.
STATUSES = ("tracking", "occluded", "lost", "distractor", "started")
TRACKING, OCCLUDED, LOST, DISTRACTOR, STARTED = range(len(STATUSES))
NO_BOX = Box(math.nan, math.nan, math.nan, math.nan)

_MAX_COORDINATE = 1e9
_FIELDS: list[Any] = [
    *[("key", "i8"), ("id", "i8"), ("line", "u4")],
    *[("box", "f8", 4), ("status", "i1"), ("confidence", "f4")],
]
_COVARIANCE = ("covariance", "f8", (2, 2))


class Mark(NamedTuple):
    """Where one target is, or is said to be: the part of a Track that gets scored."""

    id: int
    box: Box
    status: str = "tracking"
    centre_covariance: Array | None = None
    confidence: float | None = None


def make_records(box: Any, **fields: Any) -> Array:
    """Records of the boxes (n, 4). Without fields they are of target 1, tracking, at key 0."""
    records = np.zeros(len(box), [*_FIELDS, *[_COVARIANCE] * ("covariance" in fields)])
    for name, values in ({"box": box, "id": 1, "confidence": math.nan} | fields).items():
        records[name] = values
    return records


def joined(blocks: Iterable[Array]) -> Array:
    """As np.concatenate, but without holding every block twice."""
    packed = bytearray()
    for block in blocks:
        packed += block.tobytes()
    return np.frombuffer(packed, block.dtype)


def from_marks(keyed: Iterable[tuple[int, Mark]]) -> Array:
    pairs = list(keyed)
    marks, unknown = [mark for _, mark in pairs], np.full((2, 2), math.nan)
    covariances = [unknown if m.centre_covariance is None else m.centre_covariance for m in marks]
    return make_records(
        np.reshape([mark.box for mark in marks], (-1, 4)),
        key=[key for key, _ in pairs],
        id=[mark.id for mark in marks],
        line=np.arange(len(marks)),
        status=[STATUSES.index(mark.status) for mark in marks],
        confidence=[math.nan if mark.confidence is None else mark.confidence for mark in marks],
        covariance=np.reshape(covariances, (-1, 2, 2)),
    )


def to_marks(records: Array) -> list[Mark]:
    """In the order of their lines. A score outside 0 to 1 is no confidence."""
    marks = []
    for _, target, _, box, status, score, *rest in np.sort(records, order="line").tolist():
        covariance = rest[0] if rest and np.isfinite(rest[0]).all() else None
        # Single precision would bring 0.9 back a little below itself.
        confidence = round(score, 6) if 0 <= score <= 1 else None
        marks.append(Mark(target, Box(*box.tolist()), STATUSES[status], covariance, confidence))
    return marks


def has_box(records: Array) -> Array:
    """(n,): a box with no area or with NaN says that its target is absent."""
    present = np.ones(len(records), bool)
    for values, least in zip(records["box"].T, [-_MAX_COORDINATE] * 2 + [0] * 2, strict=True):
        present &= (values > least) & (values < _MAX_COORDINATE)
    return present
