"""Evidence from a network that recognises people."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.evidence.source import Query

NAMES = ("knows", "missed", "compared", "log_ratio")


def embedding(query: Query) -> Array:
    """All zero, unless the target is a person of whom the network has a view.

    Such a one can be told from strangers, so the first two let the other sources be stricter.
    """
    values = np.zeros((len(NAMES), len(query.boxes.poses)))
    if query.known.is_embedded:
        values[0], values[1], values[2:] = 1, query.verdict.missed, query.resemblance.T
    return values
