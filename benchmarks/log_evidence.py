"""Log what the sources of evidence say over many trials, for fit_evidence.py.

A folder with seqinfo.ini is a crowd. Its people are marked one at a time, and then together with a
detector. Any other holds sequences of one target, each played as it is and with interruptions.
"""

import argparse
from itertools import islice
from multiprocessing import Pool
from pathlib import Path

import cv2
import numpy as np
from crowds import FULL_RATE, Crowd, Trial, play
from evidence_log import EvidenceLog
from recovery import BEFORE, HIDDEN, painted_over, shifted

from kbf_tracker import Tracker
from kbf_tracker.evaluation.protocol import with_truth
from kbf_tracker.evaluation.sequences import find_sequences
from kbf_tracker.io.configuration.parameter_file import read_parameters
from kbf_tracker.io.sources import open_source
from kbf_tracker.pipeline.threads import limit_threads

MOST_FRAMES, INTERRUPTIONS, AFTER, LONG_GAP = 400, 3, 25, 5
TINTS = (0, 200, 0), (220, 60, 0), (160, 0, 200), (0, 200, 230)
SECOND_MARK_SECONDS, DETECTION_PERIODS = 3.0, (1, 4)
BYSTANDERS_PERIODS = 1, 8, 25


class Clip:
    """One target, with the id 0, in frames that are held in memory."""

    def __init__(self, name, rate, frames, boxes, stamps=None):
        self.name, self.rate, self.frames = name, rate, frames
        self.boxes, self.visibility = {0: boxes}, {0: np.isfinite(boxes[:, 0]) * 1.0}
        self.stamps = np.arange(len(frames)) / rate if stamps is None else stamps

    def images(self):
        return self.frames

    def trials(self):
        return [Trial(0, 0, len(self.frames))]

    def interrupted(self, other, variant):
        """As in recovery.py, if it is long enough. The `variant` picks start, cover and gap.

        A third cover is the target in other colours, which stands for a stranger of its shape.
        """
        kind, is_long, runs_on = variant % 3, variant % 2, variant // 6 % 2
        start = 37 * variant % max(len(self.frames) - BEFORE - HIDDEN - AFTER, 1)
        frames, boxes = self.frames[start:], self.boxes[0][start:]
        if not np.isfinite(boxes[: BEFORE + HIDDEN + AFTER]).all() or len(frames) < BEFORE + HIDDEN:
            return None

        def covered(n):
            if kind == 0:
                return cv2.resize(other.frames[n % len(other.frames)], frames[0].shape[1::-1])
            if kind == 1 or (is_long and n < BEFORE + HIDDEN // 3):
                return painted_over(frames[n], boxes[n])
            return tinted(frames[n], boxes[n], TINTS[variant // 3 % len(TINTS)])

        gap, back = range(BEFORE, BEFORE + HIDDEN), BEFORE + runs_on * HIDDEN // 2
        later, later_boxes = shifted(frames[back:][:AFTER], boxes[back:][:AFTER])
        truth = np.vstack([boxes[:BEFORE], np.full((HIDDEN, 4), np.nan), later_boxes])
        steps = np.ones(len(truth))
        steps[gap] = LONG_GAP if is_long else 1
        images = [*frames[:BEFORE], *map(covered, gap), *later]
        return Clip(self.name, self.rate, images, truth, np.cumsum(steps) / self.rate)


def tinted(image, box, tint):
    middle = np.array([box[:2] + box[2:] * (0.15, 0.05), box[:2] + box[2:] * (0.85, 0.95)])
    painted = cv2.rectangle(
        image.copy(), *map(tuple, middle.astype(int).tolist()), tint, cv2.FILLED
    )
    return cv2.addWeighted(image, 0.6, painted, 0.4, 0)


def read_clip(sequence):
    source = open_source(sequence.path)
    pairs = list(islice(with_truth(source, sequence.read_truth()), MOST_FRAMES))
    boxes = np.array([marks[0].box if marks else [np.nan] * 4 for _, marks in pairs])
    return Clip(sequence.name, source.rate, [frame.image for frame, _ in pairs], boxes)


def alone(recording, trials, parameters, log):
    """Each trial has a tracker of its own. Yields the trial and its track in each frame."""
    for trial, number, track in play(recording, trials, parameters):
        log.label(number, {1: trial})
        yield trial, track


def together(crowd, trials, parameters, log, period):
    """One tracker has every trial, and a detector in every `period`th frame. Yields as `alone`."""
    tracker, marked = Tracker(parameters=parameters), {}
    detections = crowd.detections(parameters["seed"])
    for number, image in enumerate(crowd.images()):
        stamp = crowd.stamps[number]
        tracks = tracker.update(image, stamp, None if number % period else detections[number])
        log.label(number, marked)
        yield from ((marked[track.id], track) for track in tracks if track.id in marked)
        for target_id in [key for key, trial in marked.items() if trial.stop == number + 1]:
            tracker.remove(target_id)
            del marked[target_id]
        for trial in (own for own in trials if own.start == number):
            marked[tracker.add(image, crowd.boxes[trial.target][number], stamp)] = trial


def unmarked(crowd, trials, parameters, log, period):
    """Only bystanders, with detections in every `period`th frame, or for 0 the built-in ones."""
    tracker, detections = Tracker(parameters=parameters), crowd.detections(parameters["seed"])
    for number, image in enumerate(crowd.images()):
        found = detections[number] if period and not number % period else None
        yield tracker.update(image, crowd.stamps[number], found)
        log.label(number, {})


def record(path, recording, player, trials, parameters, *more):
    log = EvidenceLog(recording)
    with log.listening():
        tracks = list(player(recording, trials, parameters, log, *more))
    log.save(path)
    return tracks


def log_crowd(folder, out, parameters):
    crowd = Crowd(folder)
    first, second = list(crowd.trials()), list(crowd.trials(SECOND_MARK_SECONDS))
    record(out / crowd.name, crowd, alone, sorted({*first, *second}), parameters)
    for period in DETECTION_PERIODS:
        record(out / f"{crowd.name}-{period}", crowd, together, first, parameters, period)


def log_bystanders(folder, out, parameters):
    crowd = Crowd(folder, played_rate=FULL_RATE)
    for period in (0,) if parameters.get("detection_model") else BYSTANDERS_PERIODS:
        record(out / f"{crowd.name}-unmarked-{period}", crowd, unmarked, (), parameters, period)


def log_sequence(sequence, other, index, out, parameters):
    clip = read_clip(sequence)
    record(out / clip.name, clip, alone, clip.trials(), parameters)
    cover, first = read_clip(other), INTERRUPTIONS * (index + parameters["seed"])
    for variant in range(first, first + INTERRUPTIONS):
        if broken := clip.interrupted(cover, variant):
            record(out / f"{clip.name}-{variant}", broken, alone, broken.trials(), parameters)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder for the logs")
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--config", type=Path, default=Path("default"))
    parser.add_argument("--bystanders", action="store_true", help="mark nobody in the crowds")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    shared = arguments.out, read_parameters(arguments.config).tracker | {"seed": arguments.seed}
    crowds = [folder for folder in arguments.folders if (folder / "seqinfo.ini").exists()]
    others = [folder for folder in arguments.folders if folder not in crowds]
    found = find_sequences(others, topic=None, truth=None) if others else []
    with Pool(arguments.jobs, limit_threads) as pool:
        pool.starmap(
            log_bystanders if arguments.bystanders else log_crowd,
            [(folder, *shared) for folder in crowds],
            chunksize=1,
        )
        pool.starmap(log_sequence, [(s, found[n - 1], n, *shared) for n, s in enumerate(found)])


if __name__ == "__main__":
    main()
