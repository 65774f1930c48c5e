"""Where scans come from: the caller's detections, or else the built-in detector."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.attention import Beliefs, best_looks
from kbf_tracker.core.association.detection import Detection, as_people
from kbf_tracker.core.association.perception import detect, embedded
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.association.tiling import Look, looks_at
from kbf_tracker.core.limits import MAX_FRAMES_LATE
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.roster import Roster

# The built-in detector rests until an outside one has been silent for so long.
_SILENT_SECONDS = 2.0


class Scanner:
    """If `is_live`, no frame waits for the built-in detector, and its scans come late."""

    def __init__(self, roster: Roster, is_live: bool) -> None:
        self._roster, self._worker = roster, ThreadPoolExecutor(1) if is_live else None
        self._steps: deque[float] = deque(maxlen=MAX_FRAMES_LATE)
        self._ages, self._seconds_silent = np.zeros(0), math.inf
        self._seconds_since_scan: float | None = None
        self._pending: Future[Scan] | None = None
        self._frames: list[Array] = []

    def step(
        self, frames: Sequence[Array], seconds: float, detections: Sequence[Detection] | None
    ) -> Scan | None:
        """The scan to apply in the last of `frames`. Any `detections` were made in the first."""
        self._steps.appendleft(seconds)
        self._ages, self._seconds_silent = self._ages + seconds, self._seconds_silent + seconds
        if self._seconds_since_scan is not None:
            self._seconds_since_scan += seconds
        scan = None
        if detections is not None:
            self._seconds_silent, self._pending = 0.0, None
            scan = self._job(frames, lambda: detections)()
        elif self._roster.config.detector and self._seconds_silent > _SILENT_SECONDS:
            scan = self._own_scan(frames[-1])
        if scan is None:
            return None
        self._roster.budget.spend("embedder", len(scan.embeddings))
        # Boxes from before a change of resolution would fit no target.
        if any(one.shape[:2] != frames[-1].shape[:2] for one in scan.frames):
            return None
        interval, self._seconds_since_scan = self._seconds_since_scan or 0.0, 0.0
        return replace(scan, delay=sum(islice(self._steps, scan.frames_late)), interval=interval)

    def _own_scan(self, frame: Array) -> Scan | None:
        if self._worker is None:
            return job() if (job := self._detection_job(frame)) else None
        # The caller may reuse its array.
        frame, scan = frame.copy(), None
        self._frames = [*self._frames[1 - MAX_FRAMES_LATE :], frame]
        if self._pending and self._pending.done():
            scan, self._pending = replace(self._pending.result(), frames=self._frames), None
            scan = scan if scan.boxes.frame is self._frames[0] else None
        if not self._pending:
            self._frames = [frame]
            if job := self._detection_job(frame):
                self._pending = self._worker.submit(job)
        return scan

    def _detection_job(self, frame: Array) -> Callable[[], Scan] | None:
        roster, config = self._roster, self._roster.config
        if not config.detector or not (count := roster.budget.allows("detector")):
            return None
        looks = looks_at(frame.shape[:2], config.detector.size)
        if len(self._ages) != len(looks):
            self._ages = np.ones(len(looks))
        chosen = best_looks(looks, self._ages, Beliefs.of(roster.targets, frame.shape), count)
        self._ages[chosen] = 0
        roster.budget.spend("detector", len(chosen))
        own = [looks[index] for index in chosen]
        detections = partial(detect, config.detector, frame, own, config.detection.classes)
        return self._job([frame], detections, own)

    def _job(
        self,
        frames: Sequence[Array],
        detections: Callable[[], Sequence[Detection]],
        looks: Sequence[Look] = (),
    ) -> Callable[[], Scan]:
        roster = self._roster
        count = roster.budget.allows("embedder") if roster.config.embedder else 0
        beliefs = Beliefs.of(roster.targets, frames[0].shape) if count else None
        return partial(_scan, roster.config, frames, detections, looks, beliefs, count)


def _scan(
    config: Config,
    frames: Sequence[Array],
    detections: Callable[[], Sequence[Detection]],
    looks: Sequence[Look],
    beliefs: Beliefs | None,
    count: int,
) -> Scan:
    found = as_people(detections()) if config.embedder else detections()
    scan = Scan.of(found, () if looks else config.detection.classes, frames, looks)
    return embedded(scan, config.embedder, beliefs, count) if config.embedder and beliefs else scan
