"""Our tracker, started from the ground truth or by a detector."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

from kbf_tracker import Box, Track, Tracker
from kbf_tracker.io.boxes import Mark
from kbf_tracker.io.replay import Replay
from kbf_tracker.io.sources import Frame
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import to_seconds


class OurFollower:
    def __init__(self, parameters: Mapping[str, Any], seed: int | None) -> None:
        self._tracker = Tracker(seed=seed, parameters=parameters)
        self._own_ids: dict[int, int] = {}
        self._tracks = self._tracker.tracks

    def add(self, frame: Frame, mark: Mark) -> None:
        self._own_ids[mark.id] = self._tracker.add(frame.image, mark.box, to_seconds(frame.stamp))
        self._tracks = self._tracker.tracks

    def remove(self, target_id: int) -> None:
        self._tracker.remove(self._own_ids.pop(target_id))

    def update(self, frame: Frame) -> None:
        self._tracks = self._tracker.update(frame.image, to_seconds(frame.stamp))

    def marks(self) -> list[Mark]:
        true_ids = {own: true for true, own in self._own_ids.items()}
        return [_mark(track, true_ids[track.id]) for track in self._tracks if track.id in true_ids]


def with_detector(
    replay: Replay, parameters: Mapping[str, Any]
) -> Iterator[tuple[Frame, list[Mark], float]]:
    """As `track --detections`: each frame, its marks under the tracker's ids, and CPU seconds."""
    decoded_at = 0.0

    def start_the_clock(_: Frame) -> list[Box]:
        nonlocal decoded_at
        decoded_at = time.thread_time()
        return []

    for result in replay.results(Session(parameters), start_the_clock):
        seconds = time.thread_time() - decoded_at
        yield result.frame, [_mark(track, track.id) for track in result.tracks], seconds


def _mark(track: Track, target_id: int) -> Mark:
    covariance = track.centre_covariance.copy()
    return Mark(target_id, track.box, track.status, covariance, float(track.confidence))
