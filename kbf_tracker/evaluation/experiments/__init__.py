"""The papers' synthetic experiments, by the names that `kbf-tracker reproduce` takes."""

from kbf_tracker.evaluation.experiments.densities import APPROXIMATION, INTERPOLATION
from kbf_tracker.evaluation.experiments.dimensions import DIMENSIONS
from kbf_tracker.evaluation.experiments.efficiency import EFFICIENCY
from kbf_tracker.evaluation.experiments.integral_cost import INTEGRAL_COST
from kbf_tracker.evaluation.experiments.scalar import SCALAR
from kbf_tracker.evaluation.experiments.two_modes import TWO_MODES

EXPERIMENTS = {
    "interpolation": INTERPOLATION,
    "approximation": APPROXIMATION,
    "dimensions": DIMENSIONS,
    "efficiency": EFFICIENCY,
    "augmented": SCALAR,
    "modes": TWO_MODES,
    "integral": INTEGRAL_COST,
}
