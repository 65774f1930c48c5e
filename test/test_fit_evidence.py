import numpy as np
import pytest

from benchmarks.fit_evidence import Choices, cross_validated, fit, folds_of

WEIGHTS, BOXES = np.array([1.5, -0.7, 0.3]), 3


def drawn(count):
    """Choices among three boxes and none. The best log odds with Gumbel noise is a logit's draw."""
    rng = np.random.default_rng(0)
    values, offsets = rng.normal(size=(count, BOXES, 3)), rng.normal(size=(count, BOXES))
    log_odds = np.pad(values @ WEIGHTS + offsets, [(0, 0), (0, 1)])
    labels = np.eye(BOXES + 1)[(log_odds + rng.gumbel(size=log_odds.shape)).argmax(axis=1), :BOXES]
    rows = np.arange(count * BOXES)
    columns = offsets.ravel(), labels.ravel(), np.ones(len(rows)), rows % BOXES == 0
    return Choices(values.reshape(-1, 3), *columns, (rows // BOXES % 7).astype(str))


def test_the_fit_finds_the_weights_that_made_the_choices():
    assert fit(drawn(20_000), ridge=1e-9) == pytest.approx(WEIGHTS, abs=0.04)


def test_every_scene_is_held_out_once_and_that_costs_a_little():
    choices = drawn(300)
    assert sorted(scene for fold in folds_of(choices) for scene in fold) == list("0123456")
    assert 0 < cross_validated(choices) - choices.chances(fit(choices))[1] < 0.05
