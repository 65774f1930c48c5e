"""Which frames of a recording are scored, and whether the ground truth fits them."""

import logging
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from kbf_tracker.io.boxes import BoxTable, Mark
from kbf_tracker.io.sources import Frame, Source
from kbf_tracker.io.sources.folder import FolderSource
from kbf_tracker.pipeline.stamps import NANOSECONDS, to_seconds

_log = logging.getLogger(__name__)


def selected(source: Source, excerpt: range | None, step: int) -> Source:
    """Every `step`th frame of the excerpt, or of all. Frames keep their numbers and stamps."""
    return _Selection(source, excerpt, step) if excerpt or step > 1 else source


class _Selection(Source):
    def __init__(self, source: Source, excerpt: range | None, step: int) -> None:
        self._source = source
        self._slice = (excerpt.start, excerpt.stop, step) if excerpt else (0, None, step)
        self.name, self.rate = source.name, source.rate / step
        self.length = len(range(source.length)[slice(*self._slice)])

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        chosen = islice(enumerate(self._source.undecoded()), *self._slice)
        return (partial(self._frame, decode, number) for number, decode in chosen)

    @staticmethod
    def _frame(decode: Callable[[int], Frame], number: int, _: int) -> Frame:
        return decode(number)


class TruthCheck:
    """Looks up the true marks of one pass, and in the end objects if they were of another film."""

    def __init__(self, source: Source, truth: BoxTable, step: int) -> None:
        self._source, self._truth, self._step = source, truth, step
        self._has_matched = False
        self._first_stamp: int | None = None
        self._last_stamp = self._frames = 0

    def marks_at(self, frame: Frame) -> list[Mark]:
        marks = self._truth.at(frame, self._source.rate)
        self._has_matched = self._has_matched or bool(marks)
        self._first_stamp = frame.stamp if self._first_stamp is None else self._first_stamp
        self._last_stamp, self._frames = frame.stamp, frame.number + 1
        return marks

    def finish(self) -> None:
        source, truth = self._source, self._truth
        if not self._has_matched:
            raise ValueError(
                f"{truth.name} has {truth.span()}, which match no frame of {source.name}: "
                f"its {self._frames} frames have stamps {to_seconds(self._first_stamp or 0):.3f} "
                f"to {to_seconds(self._last_stamp):.3f}"
            )
        if truth.by_stamp:
            self._check_rate()
        else:
            self._check_count()

    def _check_count(self) -> None:
        source, truth = self._source, self._truth
        frames = max(self._frames, source.length) if self._step > 1 else self._frames
        rows = truth.excerpt.stop if truth.excerpt else truth.frame_count
        if rows is not None and rows < self._frames:
            raise ValueError(
                f"{truth.name} has {rows} rows, but {source.name} has {frames} frames: "
                "give one row a frame, with NaN where the target is absent"
            )
        if (covered := rows or truth.keys[-1] + 1) >= self._frames + self._step:
            message = "%s covers %d frames, but %s has %d"
            _log.warning(message, truth.name, covered, source.name, frames)

    def _check_rate(self) -> None:
        """A folder's stamps are made up, so true stamps between them show a wrong frame rate."""
        source, truth = self._source, self._truth
        if not isinstance(source, FolderSource) or self._first_stamp != 0:
            return
        positions = np.array(truth.keys) * (source.rate / NANOSECONDS)
        if np.abs(positions - positions.round()).max() > 0.25:
            _log.warning(
                "the stamps of %s do not fit the %g frames a second that are assumed for %s: "
                "add a column of frame numbers",
                *(truth.name, source.rate, source.name),
            )
