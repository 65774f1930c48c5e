"""Evidence from the gallery."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.evidence.source import Query

NAMES = ("score", "earlier", "marked", "nearest", "distinctness")
# Two descriptions of one unchanged thing lie about this far apart.
_NOISE = 0.02


def looks(query: Query) -> Array:
    """A `Likeness`, whose last value becomes the log distance to the nearest negative example."""
    *likeness, other = query.known.gallery.likeness(query.boxes.descriptions)
    return np.array([*likeness, np.log(1 + _NOISE - other)])
