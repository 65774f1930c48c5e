"""Normal draws that cover space more evenly than independent ones."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from kbf_tracker.core.arrays import Array


def sobol_normals(sets: int, count: int, dimension: int, rng: np.random.Generator) -> Array:
    """(sets, count, dimension): Sobol points, shifted at random for each set."""
    uniform = (_sobol_points(count, dimension) + rng.random((sets, 1, dimension))) % 1
    return ndtri(np.maximum(uniform, 1e-9))


@cache
def _sobol_points(count: int, dimension: int) -> Array:
    # Importing scipy.stats takes half a second, which a command's --help should not wait for.
    from scipy.stats import qmc

    return qmc.Sobol(dimension, scramble=False).random_base2(count.bit_length())[:count]
