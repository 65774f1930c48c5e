"""Tracks that were recorded earlier, brought into the form of a pass that is run now."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from statistics import median

import numpy as np
from scipy.optimize import linear_sum_assignment

from kbf_tracker.evaluation.metrics import overlap
from kbf_tracker.evaluation.metrics.boxes import boxes_of
from kbf_tracker.evaluation.protocol import Step
from kbf_tracker.io.boxes import BoxTable, Mark
from kbf_tracker.io.sources import Frame, Source
from kbf_tracker.pipeline.stamps import NANOSECONDS


class Timeline(Source):
    """Stands in for images that were not recorded: a blank frame at each true stamp."""

    def __init__(self, truth: BoxTable) -> None:
        self.name, self.length, self._stamps = truth.name, len(truth.keys), truth.keys
        if self.length > 1:
            self.rate = NANOSECONDS / median(b - a for a, b in pairwise(self._stamps))

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        blank = np.zeros((1, 1), np.uint8)
        return (partial(Frame, blank, stamp, "") for stamp in self._stamps)


def replay(frames: Iterable[tuple[Frame, list[Mark]]], tracks: BoxTable, rate: float) -> list[Step]:
    """The steps from the first recorded track on. A dropped frame keeps the boxes before it."""
    steps, matched = [], False
    for frame, marks in frames:
        reported = tracks.at(frame, rate)
        matched = matched or bool(reported)
        if matched:
            steps.append(Step(frame.number, marks, reported or tracks.before(frame)))
    if not steps:
        raise ValueError(f"{tracks.name} has {tracks.span()}, which match no frame")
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
