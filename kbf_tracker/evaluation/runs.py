"""One contender on one sequence with one seed."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from kbf_tracker.evaluation.followers import Baseline, OurFollower
from kbf_tracker.evaluation.protocol import follow, with_truth
from kbf_tracker.evaluation.recorded import Timeline, replay
from kbf_tracker.evaluation.scores import Scores, score
from kbf_tracker.evaluation.sequences import Sequence
from kbf_tracker.io.bags.files import NoTopicError
from kbf_tracker.io.boxes import BoxTable, Mark, read_boxes
from kbf_tracker.io.sources import Frame, Source, open_source


@dataclass(frozen=True)
class Contender:
    """Our tracker with `parameters`, OpenCV's `baseline`, or a `recording` of tracks."""

    name: str
    parameters: Mapping[str, Any] | None = None
    baseline: str | None = None
    recording: str | None = None

    def seeds(self, count: int) -> list[int | None]:
        """Counting up from its own seed. The others draw no random numbers, so they run once."""
        if self.parameters is None:
            return [None]
        return [self.parameters["seed"] + offset for offset in range(count)]


@dataclass(frozen=True)
class Run:
    sequence: Sequence
    contender: Contender
    seed: int | None


@dataclass
class Outcome:
    """A run's scores, or why it has none."""

    run: Run
    scores: Scores | None = None
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


def perform(run: Run, on_progress: Callable[[float], None]) -> Outcome:
    """Never raises an Exception, so that one broken sequence does not end an evaluation."""
    outcome = Outcome(run)
    try:
        with collecting_warnings(outcome.warnings):
            outcome.scores = _score(run, on_progress)
    except (ValueError, OSError) as error:
        outcome.error = str(error)
    except Exception as error:
        outcome.error = f"unexpected {error!r}"
    return outcome


def _score(run: Run, on_progress: Callable[[float], None]) -> Scores:
    sequence, contender = run.sequence, run.contender
    try:
        source = open_source(sequence.path, sequence.topic)
        truth = sequence.read_truth()
    except NoTopicError:
        if (
            sequence.topic
            or not contender.recording
            or not (truth := sequence.read_truth()).by_stamp
        ):
            raise
        source = Timeline(truth)
    frames = _frames(source, truth, on_progress)
    if contender.recording:
        tracks = read_boxes(sequence.locate(contender.recording), sequence.path)
        return score(replay(frames, tracks, source.rate))
    if contender.baseline:
        return score(follow(frames, truth, Baseline(contender.baseline)))
    return score(follow(frames, truth, OurFollower(contender.parameters or {}, run.seed)))


def _frames(
    source: Source, truth: BoxTable, on_progress: Callable[[float], None]
) -> Iterator[tuple[Frame, list[Mark]]]:
    for frame, marks in with_truth(source, truth):
        on_progress(frame.number / max(source.length, frame.number + 1))
        yield frame, marks


@contextmanager
def collecting_warnings(warnings: list[str]) -> Iterator[None]:
    """Divert the package's warnings into a list."""

    def keep(record: logging.LogRecord) -> bool:
        warnings.append(record.getMessage())
        return False

    logger, handler = logging.getLogger("kbf_tracker"), logging.Handler()
    handler.addFilter(keep)
    logger.addHandler(handler)
    logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.propagate = True
