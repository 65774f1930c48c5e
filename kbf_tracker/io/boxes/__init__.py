"""Boxes over time, from files and topics: ground truth, and tracks that were recorded."""

from pathlib import Path

from kbf_tracker.io.bags.files import is_bag
from kbf_tracker.io.boxes.benchmarks.fitting import fit_truth, placed
from kbf_tracker.io.boxes.formats import FORMATS, read_file
from kbf_tracker.io.boxes.formats.base import Request
from kbf_tracker.io.boxes.records import Mark
from kbf_tracker.io.boxes.table import BoxTable
from kbf_tracker.io.libraries.extras import require_rosbags

__all__ = ["FORMATS", "BoxTable", "Mark", "read_boxes", "read_truth"]


def read_boxes(
    place: str | Path,
    recording: Path | None = None,
    format: str | None = None,
    truth: BoxTable | None = None,
) -> BoxTable:
    """The tracks in a file, in a bag, or on the topic `place` of the recording.

    Results with a row for each frame start on the frame on which the `truth` starts.
    """
    table = _read(Request(Path(place), False, recording, truth.format if truth else ""), format)
    if truth and truth.excerpt and 0 < (table.frame_count or 0) <= len(truth.excerpt):
        return placed(table, truth.excerpt.start)
    return table


def read_truth(
    place: str | Path, recording: Path | None = None, format: str | None = None
) -> BoxTable:
    """As `read_boxes`, less the boxes that are marked absent, lost or to be ignored."""
    table = _read(Request(Path(place), True, recording), format)
    return fit_truth(table, Path(place), recording) if table.frame_count else table


def _read(request: Request, format: str | None) -> BoxTable:
    path, recording = request.path, request.recording
    if path.exists() and is_bag(path):
        bag, topic = path, None
    elif recording and is_bag(recording) and not path.exists() and not path.suffix:
        bag, topic = recording, str(path)
    else:
        return read_file(request, format)

    require_rosbags()
    from kbf_tracker.io.boxes.topic import read_box_topic

    return read_box_topic(bag, topic, request.is_truth)
