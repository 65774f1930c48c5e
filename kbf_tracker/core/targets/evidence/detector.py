"""Evidence from a detection on a box, or from its absence."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.evidence.source import Query, Verdict

NAMES = (*Verdict._fields, "coverage")


def detector(query: Query) -> Array:
    """A detector shows strangers as well as it shows the target, so a find needs more proof."""
    return np.array([*query.verdict, query.known.coverage])[:, None]
