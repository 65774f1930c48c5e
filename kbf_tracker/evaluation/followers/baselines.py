"""OpenCV's trackers."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import cv2

from kbf_tracker import Box
from kbf_tracker.display.overlay import as_canvas
from kbf_tracker.io.boxes import Mark
from kbf_tracker.io.sources import Frame

# For each neural tracker, its parameters that name a file, and the names that OpenCV's samples use.
_MODEL_FILES = {
    "nano": {"backbone": "nanotrack_backbone_sim.onnx", "neckhead": "nanotrack_head_sim.onnx"},
    "vit": {"net": "object_tracking_vittrack_2023sep.onnx"},
}
BASELINES = ("csrt", "kcf", "mosse", *_MODEL_FILES)
_ERRORS_ONLY = 2


class Baseline:
    """One OpenCV tracker for each target. One that reports failure is lost, and keeps its box."""

    def __init__(self, name: str, models: Path | None = None) -> None:
        self._name, self._create = name, baseline_factory(name, models)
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
            last_box = self._marks[target_id].box
            self._marks[target_id] = Mark(target_id, last_box, "lost")
            # They raise when their box leaves the image.
            with suppress(cv2.error):
                found, box = tracker.update(image)
                box, status = (Box(*box), "tracking") if found else (last_box, "lost")
                self._marks[target_id] = Mark(target_id, box, status, None, self._score(tracker))

    def marks(self) -> list[Mark]:
        return list(self._marks.values())

    def _score(self, tracker: Any) -> float | None:
        return min(max(tracker.getTrackingScore(), 0), 1) if self._name in _MODEL_FILES else None


def baseline_factory(name: str, models: Path | None = None) -> Callable[[], Any]:
    """OpenCV's constructor of that tracker, or a ValueError that says what is missing."""
    if name in _MODEL_FILES:
        return _neural_factory(name, models)
    for module in (cv2, getattr(cv2, "legacy", None)):
        if create := getattr(module, f"Tracker{name.upper()}_create", None):
            return create
    raise ValueError(
        f"the baseline {name} needs OpenCV's contrib modules: in place of this OpenCV, "
        "run `pip install opencv-contrib-python-headless`"
    )


def _neural_factory(name: str, models: Path | None) -> Callable[[], Any]:
    kind, files = f"Tracker{name.capitalize()}", _MODEL_FILES[name]
    if not hasattr(cv2, f"{kind}_create"):
        raise ValueError(f"OpenCV {cv2.__version__} has no {kind}: install OpenCV 4.9 or later")
    if not models or not all((models / file).is_file() for file in files.values()):
        wanted = " and ".join(files.values())
        raise ValueError(f"the baseline {name} needs {wanted}: give their folder as --models")
    if str(models) != os.fsencode(models).decode(errors="replace"):
        raise ValueError(f"OpenCV cannot open {models}, whose name is not UTF-8: rename it")
    parameters = getattr(cv2, f"{kind}_Params")()
    for key, file in files.items():
        setattr(parameters, key, str(models / file))
    return partial(_load, kind, parameters, models)


def _load(kind: str, parameters: Any, models: Path) -> Any:
    # OpenCV 5 warns at every load of a setting that its own trackers make.
    logs: Any = getattr(cv2.utils, "logging", cv2)
    level = logs.setLogLevel(_ERRORS_ONLY)
    try:
        return getattr(cv2, f"{kind}_create")(parameters)
    except cv2.error:
        raise ValueError(f"{kind} cannot load its files in {models}: fetch them again") from None
    finally:
        logs.setLogLevel(level)


def _bgr(frame: Frame) -> Any:
    return frame.image if frame.image.ndim == 3 else as_canvas(frame.image)
