"""A crowd in MOTChallenge's layout, and the trials in which one of its people is marked."""

from collections import defaultdict
from configparser import ConfigParser
from typing import NamedTuple

import cv2
import numpy as np
from detections_from_truth import MOT16_COLUMNS, made_rows

from kbf_tracker import Box, Detection, Tracker
from kbf_tracker.evaluation.metrics import overlap

PLAYED_RATE, FULL_RATE = 10, 1000
# To be marked: the least visibility, the least height in image heights, the most overlap.
CLEAR, TALL, APART = 0.7, 1 / 8, 0.2
VISIBLE, VISIBLE_SECONDS, AFTERMATH_SECONDS = 0.5, 2.0, 5.0


class Trial(NamedTuple):
    """One target of a recording, from the frame in which it is marked to the one before `stop`."""

    target: int
    start: int
    stop: int


class Crowd:
    """Played at about `played_rate` frames a second. Only those count, from 0.

    `boxes` and `visibility` hold an array for each person, (n, 4) and (n,), with NaN if absent.
    """

    def __init__(self, folder, played_rate=PLAYED_RATE):
        self.folder, self.name, info = folder, folder.name, ConfigParser()
        info.read(folder / "seqinfo.ini")
        rate = info.getint("Sequence", "frameRate")
        self._size = [info.getint("Sequence", side) for side in ("imWidth", "imHeight")]
        self._step = max(rate // played_rate, 1)
        self.rate = rate / self._step
        self._paths = sorted((folder / "img1").iterdir())[:: self._step]
        self.stamps = np.arange(len(self)) / self.rate
        self.boxes = defaultdict(lambda: np.full((len(self), 4), np.nan))
        self.visibility = defaultdict(lambda: np.full(len(self), np.nan))
        for number, row in self._played(np.loadtxt(folder / "gt/gt.txt", delimiter=",")):
            if row[6]:
                self.boxes[int(row[1])][number] = row[2:6] - (1, 1, 0, 0)
                self.visibility[int(row[1])][number] = row[8] if len(row) == MOT16_COLUMNS else 1

    def __len__(self):
        return len(self._paths)

    def images(self):
        return (cv2.imread(str(path)) for path in self._paths)

    def detections(self, seed):
        """A list for each frame: those of `det/frcnn.txt`, or else made from the truth."""
        path, found = self.folder / "det/frcnn.txt", [[] for _ in range(len(self))]
        rows = np.loadtxt(path, delimiter=",") if path.exists() else made_rows(self.folder, seed)
        for number, (_, _, x, y, width, height, score, *_) in self._played(rows):
            found[number].append(Detection(Box(x - 1, y - 1, width, height), score, "person"))
        return found

    def trials(self, wait=0.0):
        """One for each person who is once in clear view, and later visible for long enough.

        They are marked no sooner than `wait` seconds after they first appear.
        """
        for person, boxes in self.boxes.items():
            present = np.flatnonzero(np.isfinite(boxes[:, 0]))
            later = present[round(wait * self.rate) :].tolist()
            start = next((n for n in later if self._is_clear(person, n)), len(self))
            visible = (self.visibility[person][start + 1 :] >= VISIBLE).sum()
            if visible >= VISIBLE_SECONDS * self.rate:
                stop = present[-1] + 1 + round(AFTERMATH_SECONDS * self.rate)
                yield Trial(person, start, min(int(stop), len(self)))

    def _is_clear(self, person, number):
        x, _, width, height = box = self.boxes[person][number]
        others = np.array([own[number] for key, own in self.boxes.items() if key != person])
        return (
            self.visibility[person][number] >= CLEAR
            and height >= TALL * self._size[1]
            and 0 <= x <= self._size[0] - width
            and not (overlap(others, np.tile(box, (len(others), 1))) > APART).any()
        )

    def _played(self, rows):
        for row in rows:
            number, skipped = divmod(int(row[0]) - 1, self._step)
            if not skipped and number < len(self):
                yield number, row


def play(recording, trials, parameters, detections=None):
    """Give each trial a tracker. Yields the trial, the frame's number and the marked track."""
    trackers = {}
    for number, image in enumerate(recording.images()):
        stamp, found = recording.stamps[number], detections and detections[number]
        trackers = {trial: own for trial, own in trackers.items() if number < trial.stop}
        for trial, tracker in trackers.items():
            yield trial, number, tracker.update(image, stamp, found)[0]
        for trial in trials:
            if trial.start == number:
                trackers[trial] = Tracker(parameters=parameters)
                trackers[trial].add(image, recording.boxes[trial.target][number], stamp)
