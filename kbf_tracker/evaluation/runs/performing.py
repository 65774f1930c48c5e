"""Carrying out one run."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from kbf_tracker.evaluation.followers import Baseline, OurFollower
from kbf_tracker.evaluation.followers.ours import with_detector
from kbf_tracker.evaluation.followers.recorded import Timeline, replay, with_true_ids
from kbf_tracker.evaluation.protocol import Follower, Step, follow, step_at, with_truth
from kbf_tracker.evaluation.runs.run import Outcome, Run
from kbf_tracker.evaluation.scores import score
from kbf_tracker.evaluation.sequences.selection import TruthCheck, selected
from kbf_tracker.io.bags.files import NoTopicError
from kbf_tracker.io.boxes import BoxTable, Mark, read_boxes
from kbf_tracker.io.replay import Replay
from kbf_tracker.io.sources import Frame, Source, open_source

OnProgress = Callable[[float], None]


def perform(run: Run, on_progress: OnProgress) -> Outcome:
    """Never raises an Exception, so that one broken sequence does not end an evaluation."""
    outcome = Outcome(run)
    try:
        with collecting_warnings(outcome.warnings):
            source, truth = _open(run)
            steps = _steps(run, source, truth, on_progress, outcome.read)
            outcome.scores = score(steps, with_detector=_is_unmarked(run, truth))
    except (ValueError, OSError) as error:
        outcome.error = str(error)
    except MemoryError:
        outcome.error = "memory ran out: use fewer --jobs, or score a shorter recording"
    except Exception as error:
        outcome.error = f"unexpected {error!r}"
    return outcome


def _is_unmarked(run: Run, truth: BoxTable) -> bool:
    """A built-in detector starts a crowd's targets, but cannot know which is meant if one is."""
    has_detector = (run.contender.parameters or {}).get("detection_model")
    return bool(run.conditions.detections or (has_detector and len(truth.last_keys) > 1))


def _steps(
    run: Run, source: Source, truth: BoxTable, on_progress: OnProgress, read: list[str]
) -> Iterable[Step]:
    sequence, contender = run.sequence, run.contender
    read.append(f"ground truth {truth.description}")

    def note_progress(frame: Frame) -> None:
        numbers = truth.excerpt or range(max(source.length, frame.number + 1))
        on_progress((frame.number - numbers.start) / len(numbers))

    def frames() -> Iterator[tuple[Frame, list[Mark]]]:
        for frame, marks in with_truth(source, truth, run.conditions.frame_step):
            note_progress(frame)
            yield frame, marks

    if contender.recording:
        place = sequence.locate(contender.recording)
        tracks = read_boxes(place, sequence.path, contender.recording_format, truth)
        read.append(f"tracks {tracks.description}")
        return replay(frames(), truth, tracks, source.rate)
    if _is_unmarked(run, truth):
        return with_true_ids(list(_detected(run, source, truth, note_progress)))
    return follow(frames(), truth, _follower(run), source.rate)


def _open(run: Run) -> tuple[Source, BoxTable]:
    """Recorded tracks can be scored by their stamps, even from a bag without images."""
    sequence = run.sequence
    try:
        return open_source(sequence.path, sequence.topic), sequence.read_truth()
    except NoTopicError:
        needs_images = sequence.topic or not run.contender.recording
        if needs_images or not (truth := sequence.read_truth()).by_stamp:
            raise
        return Timeline(truth), truth


def _follower(run: Run) -> Follower:
    if run.contender.baseline:
        return Baseline(run.contender.baseline, run.contender.models)
    return OurFollower(run.contender.parameters or {}, run.seed)


def _detected(
    run: Run, source: Source, truth: BoxTable, note_progress: Callable[[Frame], None]
) -> Iterator[Step]:
    conditions, step = run.conditions, run.conditions.frame_step
    place = conditions.detections and run.sequence.locate(conditions.detections)
    if step > 1 and place and not Path(place).is_file():
        raise ValueError(f"--frame-step needs detections in a file, and {place} is none")
    frames = selected(source, truth.excerpt, step)
    timing = conditions.detection_period, conditions.detection_delay
    detector = Replay(frames, None, None, place, *timing)
    check = TruthCheck(source, truth, step)
    parameters = {**(run.contender.parameters or {}), "seed": run.seed}
    for frame, reported, seconds in with_detector(detector, parameters):
        note_progress(frame)
        yield step_at(frame, truth, source.rate, check.marks_at(frame), reported, seconds)
    check.finish()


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
