"""What the readers of all formats share."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.records import has_box, joined
from kbf_tracker.io.boxes.table import BoxTable

_log = logging.getLogger(__name__)


class Request(NamedTuple):
    """A file to read and the recording that it describes. Tracks know their truth's format."""

    path: Path
    is_truth: bool
    recording: Path | None = None
    truth_format: str = ""

    @property
    def flag(self) -> str:
        """The flag that names this file's format."""
        return "--truth-format" if self.is_truth else "--tracks-format"

    def table(self, records: Array, **properties: Any) -> BoxTable:
        """The file's table, or a ValueError if its records cannot be those of tracks in pixels."""
        table = BoxTable(str(self.path), records, is_truth=self.is_truth, **properties)
        _check_one_box_each(self.path, records)
        widths, heights = records["box"][:, 2:].T
        if not (has_box(records) & (widths > 1) & (heights > 1)).any():
            raise ValueError(
                f"{self.path} has no box that is more than a pixel wide and high: give the boxes "
                "in pixels, and name their columns in a header"
            )
        _warn_of_half_boxes(self.path, records)
        return table

    def row_a_frame(self, blocks: Iterable[Array], first_pixel: int) -> BoxTable:
        """The table of a file whose rows are the frames in order."""
        records = joined(blocks)
        records["key"] = np.arange(len(records))
        records["box"][:, :2] -= first_pixel
        return self.table(records, frame_count=len(records))


def count_from_zero(records: Array) -> str:
    """MOTChallenge counts frames and pixels from one; a file with a frame 0 does neither.

    Returns a note for the user in that case.
    """
    if (records["key"] == 0).any():
        return "frames and pixels count from 0, as there is a frame 0"
    for column in (records["key"], *records["box"].T[:2]):
        column -= 1
    return ""


def _check_one_box_each(path: Path, records: Array) -> None:
    """The records are sorted by key and id. A row that is merely repeated does no harm."""
    keys, ids, boxes = records["key"], records["id"], records["box"]
    again = np.flatnonzero((keys[1:] == keys[:-1]) & (ids[1:] == ids[:-1])) + 1
    differs = ~np.isclose(boxes[again], boxes[again - 1], 0, 0, equal_nan=True).all(axis=1)
    if differs.any():
        second = records[again[differs][0]]
        raise ValueError(
            f"{path} line {second['line']}: target {second['id']} has two boxes at once: "
            "give each an id"
        )


def _warn_of_half_boxes(path: Path, records: Array) -> None:
    finite = np.isfinite(records["box"])
    if len(lines := records["line"][finite.any(axis=1) & ~finite.all(axis=1)]):
        message = "%s: %d boxes lack a number and count as absent, the first on line %d"
        _log.warning(message, path, len(lines), lines.min())
