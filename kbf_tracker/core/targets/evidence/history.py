"""What the sources have said of one hypothesis, and the log odds that follow.

Successive frames repeat their errors, so their values are averaged and not summed. The log odds
are linear in these spans of each value:

now       in the present frame
recent    a running mean, which grows from zero while the hypothesis proves to last
at_birth  in the frame in which it was found; this fades while it is the one that is tracked
usual     a running mean over the frames in which the target was tracked
fall      the square of how far the present value lies below the usual one
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.evidence import SOURCES
from kbf_tracker.core.targets.evidence.source import Query
from kbf_tracker.core.targets.weights import fitted

NAMES = (*(f"{key}.{name}" for key, own in SOURCES.items() for name in own.names), "constant")
SPANS = ("now", "recent", "at_birth", "usual", "fall")
TERMS = tuple(f"{name} {span}" for span in SPANS for name in NAMES)
_LOOKS = NAMES.index("looks.nearest")
# Tuned: the seconds of the running mean, of the fading, and of what is usual.
_MEAN_SECONDS, _FADING_SECONDS, _USUAL_SECONDS = 0.5, 0.7, 2.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """`spans` is (spans, names)."""

    spans: Array

    @classmethod
    def marked(cls, values: Array) -> Evidence:
        """Of a box that is known to be on the target, as if it had always been."""
        return cls(np.outer([1, 1, 0, 1, 0], values))

    @classmethod
    def found(cls, values: Array, usual: Array) -> Evidence:
        """Of a new hypothesis."""
        return cls(_spans(values, 0 * values, values, usual))

    @property
    def values(self) -> Array:
        """Of the present frame: (names,)."""
        return self.spans[0]

    @cached_property
    def log_odds(self) -> float:
        """That the box is on the target, against the target being unseen."""
        return float(fitted("hypotheses", TERMS) @ self.spans.ravel())

    def latest(self, name: str) -> float:
        return self.values.item(NAMES.index(name))

    def after(self, values: Array, usual: Array, seconds: float, was_tracked: bool) -> Evidence:
        """With one more frame's `values`."""
        recent, at_birth = self.spans[1:3]
        # As far as the looks drop at once, the box holds another thing, which has no past.
        drop = min(max(self.values[_LOOKS] - values[_LOOKS], 0), 1)
        recent = values + (1 - drop**2) * math.exp(-seconds / _MEAN_SECONDS) * (recent - values)
        at_birth = at_birth * math.exp(-was_tracked * seconds / _FADING_SECONDS)
        return Evidence(_spans(values, recent, at_birth, usual))

    def made_usual(self, seconds: float) -> Array:
        """The target's usual values (names,), if it is tracked here."""
        usual = self.spans[SPANS.index("usual")]
        return usual + min(seconds / _USUAL_SECONDS, 1) * (self.values - usual)


def _spans(values: Array, recent: Array, at_birth: Array, usual: Array) -> Array:
    return np.array([values, recent, at_birth, usual, np.maximum(usual - values, 0) ** 2])


def measured(query: Query, last: Array | None = None, calm_frames: int = 0) -> Array:
    """The sources' values (n, names). Those that rest or lack cues repeat the `last` (names,)."""
    values, start = np.ones((len(query.boxes.poses), len(NAMES))), 0
    for source in SOURCES.values():
        own = slice(start, start := start + len(source.names))
        is_idle = calm_frames % source.period or (source.needs_cues and not query.observation)
        values[:, own] = last[own] if is_idle and last is not None else source.measure(query).T
    return values
