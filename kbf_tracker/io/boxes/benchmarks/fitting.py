"""Fitting a file with one row for each frame to the frames that its benchmark means."""

import logging
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.benchmarks import uav123
from kbf_tracker.io.boxes.benchmarks.places import sequence_folder
from kbf_tracker.io.boxes.cells import MAX_BYTES
from kbf_tracker.io.boxes.records import NO_BOX
from kbf_tracker.io.boxes.table import BoxTable
from kbf_tracker.io.files.frame_files import frame_files
from kbf_tracker.io.files.text import read_lines

# The sequences of OTB that come with more frames than were labelled.
_OTB_EXCERPTS = {
    "david": range(299, 770),
    "diving": range(215),
    "football1": range(74),
    "freeman3": range(460),
    "freeman4": range(283),
}
# LaSOT's and GOT-10k's files of a value for each frame, and whether absence is marked by zero.
_ABSENCE_FILES = {
    "full_occlusion.txt": False,
    "out_of_view.txt": False,
    "absence.label": False,
    "cover.label": True,
}
_NFS_STEP = 240 // 30

_log = logging.getLogger(__name__)


def fit_truth(truth: BoxTable, path: Path, recording: Path | None) -> BoxTable:
    """Blank the frames that are flagged as absent, and find where the rows start and end."""
    if path.name == "groundtruth.txt":
        truth = _without_absent(truth, path)
    if not recording or not recording.is_dir():
        return truth
    rows, frames = len(truth.records), len(frame_files(recording))
    if truth.format == "nfs":
        return _fit_nfs(truth, frames)
    if rows >= frames:
        return truth
    excerpt = _OTB_EXCERPTS.get(sequence_folder(recording).absolute().name.lower(), range(0))
    if len(excerpt) == rows and excerpt.stop <= frames:
        return placed(truth, excerpt.start)
    start = uav123.first_frame(path, rows, recording)
    return truth if start is None else placed(truth, start)


def placed(table: BoxTable, start: int) -> BoxTable:
    """The table with its first row at this frame."""
    records = table.records.copy()
    records["key"] += start
    excerpt = range(start, start + len(records))
    note = f"its rows are frames {excerpt[0]} to {excerpt[-1]}, counting from 0"
    return replace(table, marks=records, excerpt=excerpt, note=note)


def _without_absent(truth: BoxTable, path: Path) -> BoxTable:
    files = [file for name in _ABSENCE_FILES if (file := path.with_name(name)).is_file()]
    if not files:
        return truth
    records = truth.records.copy()
    for file in files:
        values = _values(file)
        if len(values) != len(records):
            _log.warning(
                "%s has %d values, but %s has %d rows", file, len(values), path, len(records)
            )
        absent = np.flatnonzero((values == 0) == _ABSENCE_FILES[file.name])
        records["box"][absent[absent < len(records)]] = NO_BOX
    return replace(truth, marks=records, note=f"with {' and '.join(file.name for file in files)}")


def _values(file: Path) -> Array:
    words = re.findall(r"[^\s,;]+", " ".join(read_lines(file, MAX_BYTES)))
    if odd := next((word for word in words if not word.isdecimal()), None):
        raise ValueError(f"{file} holds {odd[:40]!r}: give a whole number for each frame")
    return np.array(words, float)


def _fit_nfs(truth: BoxTable, frames: int) -> BoxTable:
    """The 30 Hz films may come with the rows of 240 Hz, and either may be a frame out."""
    if frames and abs(len(truth.records) / frames - _NFS_STEP) < 1:
        records = truth.records[::_NFS_STEP].copy()
        records["key"] //= _NFS_STEP
        truth = replace(truth, marks=records, frame_count=len(records), note="every eighth row")
    if abs(len(truth.records) - frames) == 1:
        shared = min(len(truth.records), frames)
        return replace(
            truth, marks=truth.records[:shared], frame_count=shared, excerpt=range(shared)
        )
    return truth
