"""Tracks that were recorded earlier, brought into the form of a pass that is run now."""

import logging
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from statistics import median

import numpy as np
from scipy.optimize import linear_sum_assignment

from kbf_tracker.evaluation.metrics import overlap
from kbf_tracker.evaluation.metrics.boxes import boxes_of
from kbf_tracker.evaluation.protocol import Step, step_at
from kbf_tracker.io.boxes import BoxTable, Mark
from kbf_tracker.io.sources import Frame, Source
from kbf_tracker.pipeline.stamps import NANOSECONDS

_MISSED = "they count as missed"
_HELD = "those before its first message are left out, and the others keep the boxes before them"

_log = logging.getLogger(__name__)


class Timeline(Source):
    """Stands in for images that were not recorded: a blank frame at each true stamp."""

    def __init__(self, truth: BoxTable) -> None:
        self.name, self.length, self._stamps = truth.name, len(truth.keys), truth.keys
        if self.length > 1:
            self.rate = NANOSECONDS / median(b - a for a, b in pairwise(self._stamps))

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        blank = np.zeros((1, 1), np.uint8)
        return (partial(Frame, blank, stamp, "") for stamp in self._stamps)


def replay(
    frames: Iterable[tuple[Frame, list[Mark]]], truth: BoxTable, tracks: BoxTable, rate: float
) -> list[Step]:
    """The steps of recorded tracks, with a warning if they cover fewer frames than the truth.

    A frame without a row has no tracks. But a robot starts late and drops frames, so its recording
    is scored from its first message on, and a dropped frame keeps the boxes before it.
    """
    is_live = tracks.by_stamp and tracks.is_sparse
    steps, labelled, missed, has_begun = [], 0, 0, False
    for frame, marks in frames:
        has_row = tracks.has_row(frame, rate)
        has_begun = has_begun or has_row
        labelled, missed = labelled + bool(marks), missed + bool(marks and not has_row)
        reported = tracks.before(frame) if is_live and not has_row else tracks.at(frame, rate)
        if marks and tracks.is_started_at(frame):
            reported = [Mark(1, marks[0].box)]
        if has_begun or not is_live:
            steps.append(step_at(frame, truth, rate, marks, reported))
    if not has_begun:
        raise ValueError(f"{tracks.name} has {tracks.span()}, which match no frame")
    if missed:
        message = "%s has nothing for %d of the %d frames with a true box: %s"
        _log.warning(message, tracks.name, missed, labelled, _HELD if is_live else _MISSED)
    if tracks.frame_count and truth.frame_count and tracks.frame_count > truth.frame_count:
        message = "%s has %d rows, but %s has only %d: check that they start on the same frame"
        _log.warning(message, tracks.name, tracks.frame_count, truth.name, truth.frame_count)
    return with_true_ids(steps)


def with_true_ids(steps: list[Step]) -> list[Step]:
    """The steps with each track under the id of the target that it follows best."""
    true_ids = _true_ids(steps)
    return [
        step._replace(reported=[mark._replace(id=true_ids[mark.id]) for mark in step.reported])
        for step in steps
    ]


def _true_ids(steps: list[Step]) -> dict[int, int]:
    """Pair tracks with true targets for the most overlap. Spare tracks get ids of no target."""
    targets = sorted({mark.id for step in steps for mark in step.truth})
    tracks = sorted({mark.id for step in steps for mark in step.reported})
    totals = np.zeros((len(targets), len(tracks)))
    rows, columns = ({key: index for index, key in enumerate(ids)} for ids in (targets, tracks))
    for step in (step for step in steps if step.truth):
        cells = np.ix_([rows[m.id] for m in step.truth], [columns[m.id] for m in step.reported])
        totals[cells] += overlap(boxes_of(step.truth)[:, None], boxes_of(step.reported))
    spare = {track: max(targets, default=0) + 1 + index for track, index in columns.items()}
    pairs = zip(*linear_sum_assignment(totals, maximize=True), strict=True)
    return spare | {tracks[column]: targets[row] for row, column in pairs}
