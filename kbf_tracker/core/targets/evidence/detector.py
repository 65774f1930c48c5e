"""Evidence from a detection on a box, or from its absence."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.evidence.source import Query, Verdict

NAMES = (*Verdict._fields, "coverage")


def detector(query: Query) -> Array:
    """A target that a detector covers can be found again, so the other sources may be stricter."""
    return np.array([*query.verdict, query.known.coverage])[:, None]
