"""One pass over a sequence: each target starts from its first true box, and is never reset."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from kbf_tracker.core.geometry import checked_box
from kbf_tracker.evaluation.sequences.selection import TruthCheck, selected
from kbf_tracker.io.boxes import BoxTable, Mark
from kbf_tracker.io.sources import Frame, Source
from kbf_tracker.io.sources.base import DEFAULT_RATE

_log = logging.getLogger(__name__)


class Follower(Protocol):
    """A tracker whose targets go by the ids of the ground truth."""

    def add(self, frame: Frame, mark: Mark) -> None: ...
    def remove(self, target_id: int) -> None: ...
    def update(self, frame: Frame) -> None: ...
    def marks(self) -> list[Mark]: ...


class Step(NamedTuple):
    """One frame's true and reported marks, and the CPU seconds of its update, if it had one.

    `ignored` holds the true boxes that are no targets, such as MOT16's reflections and cars.
    If the frame is not labelled, the lack of a true box does not say that a target is absent.
    """

    number: int
    truth: list[Mark]
    reported: list[Mark]
    seconds: float | None = None
    ignored: Sequence[Mark] = ()
    is_labelled: bool = True


def step_at(
    frame: Frame,
    truth: BoxTable,
    rate: float,
    marks: list[Mark],
    reported: list[Mark],
    seconds: float | None = None,
) -> Step:
    """The step of a frame whose true marks are `marks`."""
    is_labelled = bool(marks) or not truth.is_sparse or truth.has_row(frame, rate)
    return Step(frame.number, marks, reported, seconds, truth.ignored_at(frame), is_labelled)


def with_truth(
    source: Source, truth: BoxTable, frame_step: int = 1
) -> Iterator[tuple[Frame, list[Mark]]]:
    """Every `frame_step`th frame with its true marks. At the end, a ValueError if they misfit."""
    check = TruthCheck(source, truth, frame_step)
    for frame in selected(source, truth.excerpt, frame_step):
        yield frame, check.marks_at(frame)
    check.finish()


def follow(
    frames: Iterable[tuple[Frame, list[Mark]]],
    truth: BoxTable,
    follower: Follower,
    rate: float = DEFAULT_RATE,
) -> Iterator[Step]:
    """Run a follower. A target is dropped once the ground truth has no more of it."""
    live: set[int] = set()
    never_started = set(truth.last_keys)
    for frame, marks in frames:
        present = {mark.id for mark in marks}
        for gone in sorted(own for own in live - present if truth.has_ended(own, frame, rate)):
            follower.remove(gone)
            live.remove(gone)
        start = time.thread_time()
        follower.update(frame)
        seconds = time.thread_time() - start if live else None
        for mark in startable(frame, marks, live):
            follower.add(frame, mark)
            live.add(mark.id)
            never_started.discard(mark.id)
        started = [mark for mark in marks if mark.id in live]
        yield step_at(frame, truth, rate, started, follower.marks(), seconds)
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
