"""Whatever follows targets in an evaluation: our Tracker, and OpenCV's trackers as baselines."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Protocol

import cv2

from kbf_tracker import Box, Tracker
from kbf_tracker.display.overlay import as_canvas
from kbf_tracker.io.boxes import Mark
from kbf_tracker.io.sources import Frame
from kbf_tracker.pipeline.stamps import to_seconds

BASELINES = ("csrt", "kcf", "mosse")


class Follower(Protocol):
    """Targets go by the ids of the ground truth."""

    def add(self, frame: Frame, mark: Mark) -> None: ...
    def remove(self, target_id: int) -> None: ...
    def update(self, frame: Frame) -> None: ...
    def marks(self) -> list[Mark]: ...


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
        return [
            Mark(target_id, track.box, track.status, track.centre_covariance.copy())
            for target_id, track in zip(self._own_ids, self._tracks, strict=True)
        ]


class Baseline:
    """One OpenCV tracker for each target. One that reports failure is lost, and keeps its box."""

    def __init__(self, name: str) -> None:
        self._name, self._create = name, baseline_factory(name)
        self._trackers: dict[int, Any] = {}
        self._marks: dict[int, Mark] = {}

    def add(self, frame: Frame, mark: Mark) -> None:
        tracker = self._create()
        try:
            tracker.init(_bgr(frame), tuple(round(number) for number in mark.box))
        except cv2.error:
            raise ValueError(f"{self._name} cannot start from the box {tuple(mark.box)}") from None
        self._trackers[mark.id], self._marks[mark.id] = tracker, Mark(mark.id, mark.box)

    def remove(self, target_id: int) -> None:
        del self._trackers[target_id], self._marks[target_id]

    def update(self, frame: Frame) -> None:
        image = _bgr(frame)
        for target_id, tracker in self._trackers.items():
            self._marks[target_id] = self._marks[target_id]._replace(status="lost")
            # They raise when their box leaves the image.
            with suppress(cv2.error):
                found, box = tracker.update(image)
                if found:
                    self._marks[target_id] = Mark(target_id, Box(*box))

    def marks(self) -> list[Mark]:
        return list(self._marks.values())


def baseline_factory(name: str) -> Callable[[], Any]:
    """OpenCV's constructor of that tracker, or a ValueError with the install command."""
    for module in (cv2, getattr(cv2, "legacy", None)):
        if create := getattr(module, f"Tracker{name.upper()}_create", None):
            return create
    raise ValueError(
        f"the baseline {name} needs OpenCV's contrib modules: in place of this OpenCV, "
        "run `pip install opencv-contrib-python-headless`"
    )


def _bgr(frame: Frame) -> Any:
    return frame.image if frame.image.ndim == 3 else as_canvas(frame.image)
