"""Evidence from a detection on a box, or from its absence."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.evidence.source import Query, Verdict

NAMES = Verdict._fields


def detector(query: Query) -> Array:
    return np.array(query.verdict)[:, None]
