import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker import Box
from kbf_tracker.evaluation import metrics
from kbf_tracker.evaluation.protocol import Step
from kbf_tracker.evaluation.scores import score
from kbf_tracker.io.boxes import Mark

BOXES = st.tuples(*[st.integers(0, 10)] * 2, *[st.integers(1, 10)] * 2)


def at(x, target=1, status="tracking", covariance=None):
    return Mark(target, Box(x, 0, 30, 30), status, covariance)


@given(BOXES, BOXES)
def test_overlap_is_what_counting_pixels_gives(first, second):
    a, b = (
        {(i, j) for i in range(x, x + w) for j in range(y, y + h)} for x, y, w, h in (first, second)
    )
    assert metrics.overlap(np.array(first), np.array(second)) == pytest.approx(
        len(a & b) / len(a | b)
    )


def test_the_ellipse_holds_95_percent_of_a_gaussian():
    covariance, count = np.array([[9.0, -5.0], [-5.0, 4.0]]), 20_000
    centres = np.random.default_rng(0).multivariate_normal([0, 0], covariance, count)
    true = np.column_stack([centres, np.ones((count, 2))])
    inside = metrics.inside_ellipse(np.array([0, 0, 1, 1]), covariance[None], true)
    assert inside.mean() == pytest.approx(0.95, abs=0.005)


def test_scores_worked_by_hand():
    spread = 25 * np.eye(2)
    # The overlaps are 1, 1/2, 1/5, 0 and 0; they exceed 20, 10, 4, 0 and 0 of the 21 thresholds.
    reported = [at(0, 1, "tracking", spread), at(10, 1, "occluded", spread), at(20, 1, "lost")]
    reported += [at(40, 1, "tracking", spread), at(50, 1, "lost")]
    steps = [Step(n, [at(0)], [mark], n / 1000 or None) for n, mark in enumerate(reported)]
    scores = score([*steps, Step(5, [], [at(90)])])
    expected = {"boxes": 5, "auc": 34 / 105, "precision": 0.6, "mean_overlap": 0.34}
    expected |= {"centre_error": 24, "in_ellipse": 0.5, "false_tracking": 0.2, "ms_median": 2.5}
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert scores["identity_switches"] is None
    assert [worst["frame"] for worst in scores["worst_frames"]] == [1, 3, 4]


@pytest.mark.parametrize(
    ("truth", "reported", "switches"),
    [
        ([(0, 100)] * 3, [(0, 100), (100, 0), (100, 0)], 2),
        ([(0, 100)] * 3, [(0, 100), (500, 100), (0, 100)], 0),
        ([(0, 100)] * 3, [(0, 100), (500, 700), (500, 0)], 1),
        ([(0, 100), (50, 54), (100, 0)], [(0, 100), (54, 50), (100, 0)], 0),
    ],
    ids=["swapped", "lost and back", "taken over after a gap", "close while crossing"],
)
def test_identity_switches(truth, reported, switches):
    steps = [
        Step(number, [at(a, 1), at(b, 2)], [at(c, 1), at(d, 2)])
        for number, ((a, b), (c, d)) in enumerate(zip(truth, reported, strict=True))
    ]
    assert score(steps)["identity_switches"] == switches
