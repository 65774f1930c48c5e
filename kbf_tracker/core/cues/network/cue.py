"""Scores poses by a Siamese network, which compares each frame with the marked view alone."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Search
from kbf_tracker.core.cues.network.evidence import UNSEEN, Proposals, Resting, pose_units
from kbf_tracker.core.cues.network.model import CLOSE_SIDE, TEMPLATE_SIDE, WIDE_SIDE, load_model
from kbf_tracker.core.cues.window import as_bgr
from kbf_tracker.core.geometry import LOG_ASPECT, LOG_SIZE, box_sides
from kbf_tracker.core.networks.runtime import Runtime
from kbf_tracker.core.parameters import Settings, parameter

# The network was trained with this share of width plus height added to each side of a template.
_CONTEXT = 0.5
# All that follows is tuned.
# Its bias: a share of its error on the marked frame, that error's limit, and what is always there.
_BIAS_SHARE = np.array([0.2, 0.35, 0.33, 0.28, 0])
_MOST_BIAS = np.array([0.1, 0.1, 0.15, 0.5, 0])
_BIAS = np.array([0.005, 0.008, 0.022, 0.01, 0])
# A close crop will do if the likely centres span at most so many sizes, unless it shows a sudden
# drop below this chance.
_CALM = 3.0
_GOOD_SCORE = 0.5


@dataclass(frozen=True)
class NetworkSettings(Settings):
    folder: str = parameter("", "Where the networks' ONNX files are; empty for the user's cache.")
    period: int = parameter(
        1, "While all is well, the network sees one frame in so many.", low=1, high=100
    )
    threads: int = parameter(1, "Threads that a network may use.", low=1, high=64)
    providers: tuple[str, ...] = parameter(
        ("CPUExecutionProvider",), "ONNX Runtime's execution providers, the preferred one first."
    )

    @property
    def runtime(self) -> Runtime:
        return Runtime(self.folder, self.threads, self.providers)


class NetworkCue(Cue):
    """It learns nothing, so it cannot drift. It only remembers its last verdict."""

    settings_type = NetworkSettings
    settings: NetworkSettings

    def __init__(self, settings: NetworkSettings, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        self._model = load_model(settings.runtime)
        self._template = self._model.features(_crop(frame, pose, TEMPLATE_SIDE))
        self._frames_to_rest, self._last_odds = 0, -UNSEEN
        # The network has its own idea of where the object ends, and the user's counts.
        error = (self._look(frame, pose, CLOSE_SIDE, np.zeros(5)).best - pose) / pose_units(pose)
        self._bias = _BIAS_SHARE * np.clip(error, -_MOST_BIAS, _MOST_BIAS) + _BIAS

    @classmethod
    def load(cls, settings: NetworkSettings) -> None:
        load_model(settings.runtime)

    def prepare(self, frame: Array, search: Search) -> Proposals | Resting:
        if self._frames_to_rest and search.is_routine:
            return Resting(self._last_odds)
        if search.span < _CALM and not search.is_doubtful:
            close = self._look(frame, search.pose, CLOSE_SIDE, self._bias)
            if close.score > _GOOD_SCORE or not search.is_routine:
                return close
        return self._look(frame, search.pose, WIDE_SIDE, self._bias)

    def adapted(self, evidence: Proposals | Resting, frame: Array, pose: Array) -> NetworkCue:
        cue = copy(self)
        cue._last_odds = evidence.recognition(pose)
        if isinstance(evidence, Resting):
            cue._frames_to_rest -= 1
        else:
            cue._frames_to_rest = self.settings.period - 1
        return cue

    def restarted(self, frame: Array, pose: Array) -> NetworkCue:
        return self

    def _look(self, frame: Array, pose: Array, side: int, bias: Array) -> Proposals:
        logits, boxes = self._model.compare(self._template, _crop(frame, pose, side))
        return Proposals(logits, _poses(boxes, pose) - bias * pose_units(pose), pose)


def _step(pose: Array) -> float:
    """The side of a crop's pixel in the frame."""
    width, height = box_sides(pose)
    margin = _CONTEXT * (width + height)
    return math.sqrt((width + margin) * (height + margin)) / TEMPLATE_SIDE


def _crop(frame: Array, pose: Array, side: int) -> Array:
    """A BGR square about a full pose. As in training, the frame's mean colour lies beyond it."""
    step = _step(pose)
    left, top = pose[:2] - step * (side - 1) / 2 - 0.5
    crop = cv2.warpAffine(
        frame,
        np.array([[step, 0, left], [0, step, top]]),
        (side, side),
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderValue=cv2.mean(cv2.resize(frame, (16, 16), interpolation=cv2.INTER_NEAREST)),
    )
    return as_bgr(crop)


def _poses(boxes: Array, middle: Array) -> Array:
    """Boxes (n, 4) of the crop about the full pose `middle`, as full poses (n, 5)."""
    step, poses = _step(middle), middle[None].repeat(len(boxes), axis=0)
    poses[:, :2] += step * (boxes[:, :2] + boxes[:, 2:]) / 2
    log_width, log_height = np.log(step * np.maximum(boxes[:, 2:] - boxes[:, :2], 1)).T
    poses[:, LOG_SIZE], poses[:, LOG_ASPECT] = (log_width + log_height) / 2, log_width - log_height
    return poses
