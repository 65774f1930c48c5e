"""What the network makes of one frame: scored boxes, or nothing new if it rests."""

import math

import numpy as np
from scipy.special import expit

from kbf_tracker.core.arrays import Array, softmax
from kbf_tracker.core.cues.base import peaks_at
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import ANGLE, LOG_SIZE, box_of, box_sides, corners

# All of these are tuned.
# The network's error in `pose_units`, and how many of those make its log-likelihood turn from
# square to linear.
_ERRORS = np.array([0.026, 0.026, 0.02, 0.04])
_KNEE = 1.4
# The most log-likelihood that a centre can lose by lying away from the network's.
_CENTRE_VOTE = 30.0
# Its logits are overconfident. These make log odds of them.
_ODDS_SCALE = 0.6
_EVEN_LOGIT = 2.5
# What a box loses against the others for its distance and its change of shape.
_DISTANCE_COST = 0.11
_CHANGE_COST = 0.13
# Boxes that overlap this much show one thing. A pose with no such box has the log odds `UNSEEN`.
_SAME_THING = 0.3
UNSEEN = -4.0
# Below this chance, the best box is not proposed.
_LEAST_SCORE = 0.08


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
    """The network's full poses (n, 5) and their logits (n,), around the one `expected` (5,).

    `best` is the full pose that it prefers, and `score` the chance that this is on the target.
    """

    def __init__(self, logits: Array, poses: Array, expected: Array) -> None:
        self._log_odds, self._corners = _ODDS_SCALE * (logits - _EVEN_LOGIT), corners(poses).T
        self._areas = (self._corners[2:] - self._corners[:2]).prod(axis=0)
        self._recognitions: dict[bytes, float] = {}
        changes = np.abs(poses - expected)
        distances = np.hypot(*changes[:, :2].T) / math.exp(expected[LOG_SIZE])
        costs = _DISTANCE_COST * distances + _CHANGE_COST * changes[:, LOG_SIZE:].sum(axis=1)
        # Neighbouring places see the same box, and their mean is steadier than any of them.
        alike = self._on(poses[(expit(logits / 2) * np.exp(-costs)).argmax()])
        self.best = softmax(self._log_odds[alike]) @ poses[alike]
        self._recognitions[self.best.tobytes()] = log_odds = float(self._log_odds[alike].max())
        self.score = float(expit(log_odds))
        self._errors = _ERRORS * pose_units(self.best)[:ANGLE]

    def log_likelihood(self, poses: Array) -> Array:
        """Heavy-tailed, so that the other cues can still hold the centre elsewhere."""
        squares = np.square((poses - self.best)[:, :ANGLE] / self._errors)
        costs = _KNEE * (np.sqrt(_KNEE**2 + squares) - _KNEE)
        centre = _CENTRE_VOTE * np.tanh(costs[:, :LOG_SIZE].sum(axis=1) / _CENTRE_VOTE)
        return -self.score * (centre + costs[:, LOG_SIZE:].sum(axis=1))

    def confidence(self, pose: Array) -> float:
        return float(expit(self.recognition(pose)))

    def recognition(self, pose: Array) -> float:
        # The accepted pose is asked about several times in a frame.
        if (key := pose.tobytes()) not in self._recognitions:
            self._recognitions[key] = float(self._log_odds[self._on(pose)].max(initial=UNSEEN))
        return self._recognitions[key]

    def proposal(self) -> Array | None:
        return self.best if self.score > _LEAST_SCORE else None

    def peaks(self) -> GaussianMixture:
        return peaks_at(self.best[None])

    def _on(self, pose: Array) -> Array:
        """Which of the boxes show the same thing as a full pose, (n,)."""
        (x, y, width, height), (left, top, right, bottom) = box_of(pose), self._corners
        across = np.maximum(np.minimum(right, x + width) - np.maximum(left, x), 0)
        shared = across * (np.minimum(bottom, y + height) - np.maximum(top, y))
        return shared > _SAME_THING * (self._areas + width * height - shared)


def pose_units(pose: Array) -> Array:
    """(5,): the centre counts in sides, and the rest as it is."""
    return np.array([*box_sides(pose), 1, 1, 1])
