"""Scores poses by a Siamese network, which compares each frame with the marked view alone."""

import math
from copy import copy
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.special import expit

from kbf_tracker.core.arrays import Array, softmax
from kbf_tracker.core.cues.base import Cue, Search, peaks_at
from kbf_tracker.core.cues.network.model import CLOSE_SIDE, TEMPLATE_SIDE, WIDE_SIDE, load_model
from kbf_tracker.core.cues.window import as_bgr
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import ANGLE, LOG_ASPECT, LOG_SIZE, overlaps, upright_sides
from kbf_tracker.core.parameters import Settings, parameter

# The network was trained with this share of width plus height added to each side of a template.
_CONTEXT = 0.5
# All that follows is tuned. Poses are compared in sides for the centre, and else as they are.
# The network's error, and how many of those make its log-likelihood turn from square to linear.
_ERRORS = np.array([0.042, 0.042, 0.032, 0.065])
_KNEE = 2.0
# The most log-likelihood that a centre can lose by lying away from the network's.
_CENTRE_VOTE = 18.0
# Its bias: a share of its error on the marked frame, that error's limit, and what is always there.
_BIAS_SHARE = np.array([0.2, 0.35, 0.6, 0.55, 0])
_MOST_BIAS = np.array([0.1, 0.1, 0.15, 0.5, 0])
_BIAS = np.array([0.005, 0.008, 0.012, 0.01, 0])
# Its logits are overconfident. These make log odds of them.
_ODDS_SCALE = 0.6
_EVEN_LOGIT = 2.5
# What a box loses against the others for its distance and its change of shape.
_DISTANCE_COST = 0.16
_CHANGE_COST = 0.18
# Boxes that overlap this much show one thing. A pose with no such box has the log odds `_UNSEEN`.
_SAME_THING = 0.35
_UNSEEN = -4.0
# Below this chance, the best box is not proposed.
_LEAST_SCORE = 0.2
# A close crop will do if the likely centres span at most so many sizes, unless it shows a sudden
# drop below this chance.
_CALM = 2.0
_GOOD_SCORE = 0.5


@dataclass(frozen=True)
class NetworkSettings(Settings):
    folder: str = parameter("", "Where the two ONNX files are; empty for the user's cache.")
    period: int = parameter(
        1, "While all is well, the network sees one frame in so many.", low=1, high=100
    )
    threads: int = parameter(1, "Threads that the network may use.", low=1, high=64)


class NetworkCue(Cue):
    """It learns nothing, so it cannot drift. It only remembers its last verdict."""

    settings_type = NetworkSettings
    settings: NetworkSettings

    def __init__(self, settings: NetworkSettings, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        self._model = load_model(settings.folder, settings.threads)
        self._template = self._model.features(_crop(frame, pose, TEMPLATE_SIDE))
        self._frames_to_rest, self._last_odds = 0, -_UNSEEN
        # The network has its own idea of where the object ends, and the user's counts.
        error = (self._look(frame, pose, CLOSE_SIDE, np.zeros(5)).best - pose) / _units(pose)
        self._bias = _BIAS_SHARE * np.clip(error, -_MOST_BIAS, _MOST_BIAS) + _BIAS

    @classmethod
    def load(cls, settings: NetworkSettings) -> None:
        load_model(settings.folder, settings.threads)

    def prepare(self, frame: Array, search: Search) -> "Proposals | Resting":
        if self._frames_to_rest and search.is_routine:
            return Resting(self._last_odds)
        if search.span < _CALM:
            close = self._look(frame, search.pose, CLOSE_SIDE, self._bias)
            if close.score > _GOOD_SCORE or not search.is_routine:
                return close
        return self._look(frame, search.pose, WIDE_SIDE, self._bias)

    def adapted(self, evidence: "Proposals | Resting", frame: Array, pose: Array) -> "NetworkCue":
        cue = copy(self)
        cue._last_odds = evidence.recognition(pose)
        if isinstance(evidence, Resting):
            cue._frames_to_rest -= 1
        else:
            cue._frames_to_rest = self.settings.period - 1
        return cue

    def restarted(self, frame: Array, pose: Array) -> "NetworkCue":
        return self

    def _look(self, frame: Array, pose: Array, side: int, bias: Array) -> "Proposals":
        logits, boxes = self._model.compare(self._template, _crop(frame, pose, side))
        return Proposals(logits, _poses(boxes, pose) - bias * _units(pose), pose)


class Resting:
    """A frame that the network skips. Its last verdict stands, and it favours no pose."""

    def __init__(self, log_odds: float) -> None:
        self._log_odds = log_odds

    def log_likelihood(self, poses: Array) -> Array:
        return np.zeros(len(poses))

    def confidence(self, pose: Array) -> float:
        return float(expit(self._log_odds))

    def recognition(self, pose: Array) -> float:
        return self._log_odds

    def proposal(self) -> None:
        return None


class Proposals:
    """The network's full poses (n, 5) and their logits (n,), around the one `expected` (5,)."""

    def __init__(self, logits: Array, poses: Array, expected: Array) -> None:
        self._log_odds, self._poses = _ODDS_SCALE * (logits - _EVEN_LOGIT), poses
        scores, changes = expit(self._log_odds), np.abs(poses - expected)
        distances = np.hypot(*changes[:, :2].T) / math.exp(expected[LOG_SIZE])
        costs = _DISTANCE_COST * distances + _CHANGE_COST * changes[:, LOG_SIZE:].sum(axis=1)
        best = (expit(logits / 2) * np.exp(-costs)).argmax()
        # Neighbouring places see the same box, and their mean is steadier than any of them.
        alike = overlaps(poses[best, None], poses)[0] > _SAME_THING
        self.best = softmax(self._log_odds[alike]) @ poses[alike]
        self.score = float(scores[alike].max())
        self._errors = _ERRORS * _units(self.best)[:ANGLE]

    def log_likelihood(self, poses: Array) -> Array:
        """Heavy-tailed, so that the other cues can still hold the centre elsewhere."""
        squares = np.square((poses - self.best)[:, :ANGLE] / self._errors)
        costs = _KNEE * (np.sqrt(_KNEE**2 + squares) - _KNEE)
        centre = _CENTRE_VOTE * np.tanh(costs[:, :LOG_SIZE].sum(axis=1) / _CENTRE_VOTE)
        return -self.score * (centre + costs[:, LOG_SIZE:].sum(axis=1))

    def confidence(self, pose: Array) -> float:
        return float(expit(self.recognition(pose)))

    def recognition(self, pose: Array) -> float:
        on_it = overlaps(pose[None], self._poses)[0] > _SAME_THING
        return float(self._log_odds[on_it].max(initial=_UNSEEN))

    def proposal(self) -> Array | None:
        return self.best if self.score > _LEAST_SCORE else None

    def peaks(self) -> GaussianMixture:
        return peaks_at(self.best[None])


def _units(pose: Array) -> Array:
    """(5,): the centre counts in sides, and the rest as it is."""
    return np.append(upright_sides(pose), (1, 1, 1))


def _step(pose: Array) -> float:
    """The side of a crop's pixel in the frame."""
    sides = upright_sides(pose)
    return math.sqrt((sides + _CONTEXT * sides.sum()).prod()) / TEMPLATE_SIDE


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
    step, poses = _step(middle), np.tile(middle, (len(boxes), 1))
    poses[:, :2] += step * (boxes[:, :2] + boxes[:, 2:]) / 2
    log_width, log_height = np.log(step * np.maximum(boxes[:, 2:] - boxes[:, :2], 1)).T
    poses[:, LOG_SIZE], poses[:, LOG_ASPECT] = (log_width + log_height) / 2, log_width - log_height
    return poses
