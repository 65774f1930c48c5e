"""Short runs of the papers' experiments, against thresholds with some margin."""

from functools import partial

import numpy as np
import pytest

from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.evaluation.experiments import (
    densities,
    dimensions,
    efficiency,
    informative,
    scalar,
    two_modes,
)
from kbf_tracker.evaluation.experiments.experiment import mean_outcome
from kbf_tracker.evaluation.experiments.simulation import bootstrap_filters, make_filter


def test_the_closed_form_error_is_the_integral():
    first = GaussianMixture.of(np.array([0.3, 0.7]), np.array([[0.0], [3]]), np.ones((2, 1, 1)))
    second, grid = GaussianMixture.single(np.ones(1), np.full((1, 1), 4)), np.arange(-20, 20, 0.01)
    gaps = np.exp(first.log_density(grid[:, None])) - np.exp(second.log_density(grid[:, None]))
    assert densities.integrated_squared_error(first, second) == pytest.approx(0.01 * gaps @ gaps)


def test_interpolation_is_as_good_as_table_1():
    outcome = mean_outcome(densities.INTERPOLATION.trial, range(50))
    for example, papers in (("example 1", 3.9e-5), ("example 2", 2.7e-5)):
        assert outcome["error", example, "k = 5, c = 4"] <= papers
        assert 20 <= outcome["kernels", example, "k = 5, c = 4"] <= 45


def test_approximation_costs_little_more_than_the_kernels():
    outcome = mean_outcome(densities.APPROXIMATION.trial, range(100))
    assert max(outcome["curvature"], outcome["moments"]) <= min(5.5e-4, 1.8 * outcome["kernels"])
    assert outcome["components"] <= 6


@pytest.mark.parametrize("model", dimensions.MODELS)
@pytest.mark.parametrize("dimension", [5, 10])
def test_kbf_beats_as_many_particles_in_many_dimensions(model, dimension):
    errors = mean_outcome(partial(dimensions.errors, model, dimension), range(3))
    assert max(errors["KBF-20, c = 0.5"], errors["KBF-20, c = 2"]) < errors["SIR-20"]
    assert dimension < 10 or errors["KBF-20, c = 2"] <= 1.05 * errors["SIR-200"]


def efficiency_of(form, sizes, likelihood, dimension, runs):
    """KBF's root mean squared error over that of each SIR, and its normalised error."""

    def trial(seed):
        kbf = make_filter("kbf", seed, **efficiency.KBF_FORMS[form])
        filters = {"KBF": kbf, **bootstrap_filters(sizes, seed)}
        return efficiency.errors(filters, likelihood, dimension, seed)

    outcome = mean_outcome(trial, range(runs))
    ratios = [(outcome["squared", "KBF"] / outcome["squared", f"SIR-{n}"]) ** 0.5 for n in sizes]
    return *ratios, outcome["normalised", "KBF"]


@pytest.mark.parametrize("dimension", [3, 5, 10])
def test_tuned_kernels_are_worth_150_particles_on_a_gaussian(dimension):
    fifty, many, normalised = efficiency_of("tuned kernels", [50, 150], "Gaussian", dimension, 3)
    assert fifty <= 0.92
    assert many <= 1.08
    assert normalised <= 4


@pytest.mark.parametrize("dimension", [3, 5, 10])
def test_the_default_kbf_is_kalman_on_a_gaussian(dimension):
    mean, variance, squares = 0.0, 1.0, []
    for _, likelihood, truth in efficiency.steps("Gaussian", dimension, 0):
        gain = (variance + 1) / (variance + 1 + informative.GAUSSIAN_DEVIATION**2)
        mean += gain * (likelihood.measurement(None).value - mean)
        variance = (1 - gain) * (variance + 1)
        squares.append((mean - truth) ** 2)
    outcome = efficiency.errors({"KBF": make_filter("kbf", 0)}, "Gaussian", dimension, 0)
    assert outcome["squared", "KBF"] ** 0.5 == pytest.approx(np.mean(squares) ** 0.5, rel=0.02)


@pytest.mark.parametrize(
    ("form", "likelihood", "dimension", "particles", "most"),
    [
        ("default KBF", "two peaks", 5, 500, 1.1),
        ("default KBF", "cone", 5, 500, 1.1),
        # On the rendered objects these ratios swing between 0.8 and 1.25 with the seeds.
        ("tuned kernels", "slow object", 4, 50, 1.3),
        ("tuned kernels", "fast object", 4, 50, 1.3),
        ("default KBF", "slow object", 4, 500, 1.3),
        ("default KBF", "fast object", 8, 50, 1.3),
    ],
)
def test_kbf_keeps_up_with_sir_on_harder_likelihoods(form, likelihood, dimension, particles, most):
    assert efficiency_of(form, [particles], likelihood, dimension, 3)[0] <= most


def test_the_augmented_filter_has_the_papers_error():
    errors = mean_outcome(partial(scalar.errors, "x^2 / 20"), range(12))
    assert 5.3 <= errors["augmented, unscented"] <= 6.5


def test_the_augmented_filter_wins_where_the_measurement_has_one_mode():
    errors = mean_outcome(partial(scalar.errors, "x, noise 0.3"), range(12))
    assert errors["augmented, unscented"] <= min(0.35, errors["SIR-100"])


@pytest.mark.parametrize(
    ("name", "size", "path", "least", "most"),
    [
        ("mixture", 20, "clear of zero", 0.99, 1),
        ("mixture", 500, "clear of zero", 0.99, 1),
        ("mixture", 20, "crossing zero", 0.8, 1),
        ("mixture", 50, "crossing zero", 0.93, 1),
        ("SIR", 50, "clear of zero", 0, 0.5),
        ("SIR", 500, "clear of zero", 0.95, 1),
    ],
)
def test_the_mixture_holds_both_modes_with_few_particles(name, size, path, least, most):
    def trial(seed):
        chosen = two_modes.particle_filters(size, seed)[name]
        return two_modes.shares_held({name: chosen}, path, seed)

    assert least <= mean_outcome(trial, range(10))[name] <= most


@pytest.mark.parametrize(("path", "least"), [("clear of zero", 0.99), ("crossing zero", 0.85)])
def test_the_default_kbf_holds_both_modes(path, least):
    def trial(seed):
        return two_modes.shares_held({"KBF": make_filter("kbf", seed)}, path, seed)

    assert mean_outcome(trial, range(4))["KBF"] >= least
