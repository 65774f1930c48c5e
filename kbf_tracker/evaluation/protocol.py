"""One pass over a sequence: each target starts from its first true box, and is never reset."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from kbf_tracker.core.geometry import checked_box
from kbf_tracker.evaluation.followers import Follower
from kbf_tracker.io.boxes import BoxTable, Mark
from kbf_tracker.io.sources import Frame, Source

_log = logging.getLogger(__name__)


class Step(NamedTuple):
    """One frame's true and reported marks, and the CPU seconds of its update, if it had one.

    `ignored` holds the true boxes that are no targets, such as MOT16's reflections and cars.
    """

    number: int
    truth: list[Mark]
    reported: list[Mark]
    seconds: float | None = None
    ignored: Sequence[Mark] = ()


def with_truth(source: Source, truth: BoxTable) -> Iterator[tuple[Frame, list[Mark]]]:
    """Every frame with its true marks. At the end, a ValueError if the two do not fit."""
    matched, first = False, None
    for frame in source:
        marks = truth.at(frame, source.rate)
        matched, first = matched or bool(marks), first or frame
        yield frame, marks
    if first and not matched:
        raise ValueError(
            f"{truth.name} has {truth.span()}, which match no frame of {source.name}: "
            f"its {frame.number + 1} frames have stamps {first.stamp / 1e9:.3f} to "
            f"{frame.stamp / 1e9:.3f}"
        )
    _check_counts(source, frame.number + 1, truth)


def follow(
    frames: Iterable[tuple[Frame, list[Mark]]], truth: BoxTable, follower: Follower
) -> Iterator[Step]:
    """Run a follower. A target is dropped once the ground truth has no more of it."""
    live: set[int] = set()
    never_started = set(truth.last_keys)
    for frame, marks in frames:
        present = {mark.id for mark in marks}
        for gone in sorted(i for i in live - present if truth.last_keys[i] < truth.key_of(frame)):
            follower.remove(gone)
            live.remove(gone)
        start = time.thread_time()
        follower.update(frame)
        seconds = time.thread_time() - start if live else None
        for mark in startable(frame, marks, live):
            follower.add(frame, mark)
            live.add(mark.id)
            never_started.discard(mark.id)
        yield Step(
            frame.number, [mark for mark in marks if mark.id in live], follower.marks(), seconds
        )
    if never_started:
        _log.warning("the targets %s are in no frame, and are not scored", sorted(never_started))


def startable(frame: Frame, marks: list[Mark], started: set[int]) -> list[Mark]:
    """The marks of new targets, but not those that are still out of view."""
    return [mark for mark in marks if mark.id not in started and _in_view(mark, frame)]


def _in_view(mark: Mark, frame: Frame) -> bool:
    try:
        checked_box(mark.box, frame.image.shape)
    except ValueError:
        return False
    return True


def _check_counts(source: Source, frames: int, truth: BoxTable) -> None:
    rows = truth.frame_count
    if rows is not None and rows < frames:
        raise ValueError(
            f"{truth.name} has {rows} rows, but {source.name} has {frames} frames: "
            "give one row a frame, with NaN where the target is absent"
        )
    if not truth.by_stamp and (covered := rows or truth.keys[-1] + 1) > frames:
        _log.warning("%s covers %d frames, but %s has %d", truth.name, covered, source.name, frames)
