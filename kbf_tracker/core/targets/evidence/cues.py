"""Evidence from the cues, which follow the thing in the box, and from a network among them."""

import math

import numpy as np
from scipy.special import expit

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.evidence.source import Query

NAMES = ("log_first_match", "ambiguity", "has_expert", "recognition")
# Tuned: how many sizes away a peak is another thing, and the log-likelihood that sets it apart.
_APART, _LEAD = 0.25, 3.0


def cues(query: Query) -> Array:
    observation, (pose,) = query.observation, query.boxes.poses
    assert observation is not None
    expert = observation.expert
    log_first_match = math.log(0.1 + observation.evidence[0].confidence(pose))
    by_expert = (0.0, 0.0) if expert is None else (1.0, expert.recognition(pose))
    return np.array([log_first_match, _ambiguity(observation, pose), *by_expert])[:, None]


def _ambiguity(observation: Observation, pose: Array) -> float:
    """From 0 if the first cue has no other peak, through a half if one is as high."""
    peaks = observation.all_peaks
    if peaks is None or len(peaks) == 1:
        return 0.0
    is_apart = np.hypot(*(peaks.means[:, :2] - pose[:2]).T) > _APART * math.exp(pose[LOG_SIZE])
    scores = observation.evidence[0].log_likelihood(np.vstack([pose, peaks.means[is_apart]]))
    return float(expit((scores[1:].max(initial=-np.inf) - scores[0]) / _LEAD))
