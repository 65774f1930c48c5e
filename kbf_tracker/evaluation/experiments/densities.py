"""Han et al. 2009, Table 1 and Figure 6: density interpolation and approximation on a line."""

import numpy as np

from kbf_tracker.core.density.interpolation import interpolate, per_axis_variances
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.modes import reduce_to_modes
from kbf_tracker.evaluation.experiments.experiment import (
    PAPER,
    Chart,
    Experiment,
    Outcome,
    series_of,
)

# Weight, mean and standard deviation of each component.
_EXAMPLES = {
    "example 1": [(0.2, 10, 2), (0.35, 17, 4), (0.15, 27, 8), (0.2, 50, 16), (0.1, 71, 32)],
    "example 2": [(0.15, 12, 5), (0.1, 15, 4), (0.35, 60, 8), (0.25, 75, 16), (0.15, 90, 32)],
}
_FIGURE_6 = [
    (0.15, 25, 10),
    (0.1, 37, 8),
    (0.15, 65, 16),
    (0.25, 77, 9),
    (0.15, 91, 30),
    (0.2, 154, 15),
]
# The paper gives neither k and c of eq 23, nor Figure 6's kernel width.
_BANDWIDTHS = [(5, 4), (2, 16)]
_KERNEL_WIDTH = 7.0


def integrated_squared_error(first: GaussianMixture, second: GaussianMixture) -> float:
    """The integral of the squared difference of two mixtures, in closed form."""
    terms = [(1, first, first), (-2, first, second), (1, second, second)]
    return sum(sign * np.exp(one.times(other).log_weights).sum() for sign, one, other in terms)


def _on_a_line(components: list[tuple[float, int, int]]) -> GaussianMixture:
    weights, means, deviations = np.array(components).T
    return GaussianMixture.of(weights, means[:, None], deviations[:, None, None] ** 2)


def _interpolate(seed: int) -> Outcome:
    rng, outcome = np.random.default_rng(seed), {}
    for example, components in _EXAMPLES.items():
        density = _on_a_line(components)
        points = density.sample(100, rng)[None]
        for neighbour, scale in _BANDWIDTHS:
            variances = per_axis_variances(points, neighbour, scale)
            fitted = interpolate(points, density.log_density(points[0])[None], variances)
            name = f"k = {neighbour}, c = {scale}"
            outcome["error", example, name] = integrated_squared_error(fitted, density)
            outcome["kernels", example, name] = len(fitted)
    return outcome


def _interpolation_charts(outcome: Outcome) -> list[Chart]:
    errors = {PAPER: [3.9479e-5, 2.6871e-5], **series_of(outcome, "error")}
    kernels = {PAPER: [32.0, 29.0], **series_of(outcome, "kernels")}
    return [
        Chart("mean integrated squared error", "density", list(_EXAMPLES), errors),
        Chart("kernels of non-zero weight", "density", list(_EXAMPLES), kernels),
    ]


def _approximate(seed: int) -> Outcome:
    density = _on_a_line(_FIGURE_6)
    points = density.sample(200, np.random.default_rng(seed))
    widths = np.full((len(points), 1, 1), _KERNEL_WIDTH**2)
    kernels = GaussianMixture.of(np.full(len(points), 1 / len(points)), points, widths)
    curvature = reduce_to_modes(kernels, curvature=True)
    return {
        "kernels": integrated_squared_error(kernels, density),
        "curvature": integrated_squared_error(curvature, density),
        "moments": integrated_squared_error(reduce_to_modes(kernels), density),
        "components": len(curvature),
    }


def _approximation_charts(outcome: Outcome) -> list[Chart]:
    cases = ["200 kernels", f"{outcome['components']:.1f} modes"]
    errors = {
        PAPER: [1.2556e-4, 1.7011e-4],
        "by curvature": [outcome["kernels"], outcome["curvature"]],
        "by moments": [outcome["kernels"], outcome["moments"]],
    }
    return [Chart("mean integrated squared error", "density as", cases, errors)]


INTERPOLATION = Experiment(
    "Han et al. 2009, Table 1: density interpolation",
    "About 30 of 100 kernels interpolate a five-component density closely.",
    50,
    _interpolate,
    _interpolation_charts,
)
APPROXIMATION = Experiment(
    "Han et al. 2009, Figure 6: density approximation",
    "One Gaussian for each mode has 1.35 times the error of the kernel density estimate.",
    100,
    _approximate,
    _approximation_charts,
)
