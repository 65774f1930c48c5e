"""The fitted weights that turn the sources' raw values into log odds."""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from kbf_tracker.core.arrays import Array

WEIGHTS_FILE = Path(__file__).with_name("weights.json")


@cache
def fitted(table: str, terms: Sequence[str]) -> Array:
    """The weights (terms,) in one table of the file. A term that it lacks counts nothing."""
    weights = json.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))[table]
    return np.array([weights.get(term, 0.0) for term in terms])
