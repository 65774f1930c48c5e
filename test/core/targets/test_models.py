"""The small models inside a target, each against its closed form."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker import Box, GaussianMixture
from kbf_tracker.core.association import pairs
from kbf_tracker.core.density.belief import MixtureBelief
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.targets import bystander
from kbf_tracker.core.targets.course import Course
from kbf_tracker.core.targets.evidence.history import NAMES, SPANS, TERMS, Evidence
from kbf_tracker.core.targets.gallery import embeddings
from kbf_tracker.core.targets.misalignment import Misalignment
from kbf_tracker.core.targets.weights import WEIGHTS_FILE

POSE, STILL = pose_of(Box(90, 60, 20, 40)), np.zeros(3)


def test_the_file_weighs_only_terms_that_exist_and_every_value_has_a_weight():
    tables = json.loads(WEIGHTS_FILE.read_text("utf-8"))
    assert set(tables["hypotheses"]) <= set(TERMS)
    assert set(tables["detections"]) <= set(pairs.TARGET_TERMS)
    assert set(tables["bystanders"]) == set(bystander.TERMS)
    assert set(tables["bystanders' detections"]) == set(pairs.BYSTANDER_TERMS)
    assert set(tables["embedding"]) == set(embeddings.TERMS)
    # This one only says whether a return is confirmed.
    assert set(NAMES) - {"embedding.compared"} <= {
        term.split()[0] for table in tables.values() for term in table
    }


@given(st.integers(1, 60), st.booleans())
def test_evidence_depends_on_the_time_that_passed_and_not_on_the_frame_rate(frames, is_tracked):
    first, later, usual = np.random.default_rng(0).normal(size=(3, len(NAMES)))
    evidence = Evidence.found(first, usual)
    for _ in range(frames):
        evidence = evidence.after(later, usual, 0.7 / frames, is_tracked)
    spans = dict(zip(SPANS, evidence.spans, strict=True))
    drop = (first - later)[NAMES.index("looks.nearest")]
    assert spans["recent"] == pytest.approx(later * (1 - (1 - drop**2) * np.exp(-0.7 / 0.5)))
    assert spans["at_birth"] == pytest.approx(first * np.exp(-1 if is_tracked else 0))


@pytest.mark.parametrize("rate", [10, 30])
def test_a_course_learns_a_steady_velocity_and_carries_it_on(rate):
    course, velocity = Course(POSE), np.array([12.0, -4, 0, 0, 0])
    for step in range(1, 4 * rate + 1):
        course.predict(1 / rate, STILL)
        course.measure(POSE + velocity * step / rate, 1 / rate)
    seen = course.deviation
    for _ in range(rate):
        course.predict(1 / rate, STILL)
    assert course.pose == pytest.approx(POSE + 5 * velocity, abs=0.4 * 12)
    assert course.deviation > 2 * seen


@given(st.floats(-100, 340), st.floats(0.1, 3))
def test_the_chance_of_being_outside_is_that_of_samples(x, seconds):
    course = Course(np.array([x, *POSE[1:]]))
    course.predict(seconds, STILL)
    centres = np.random.default_rng(0).normal(course.pose[:2], course.deviation, (4000, 2))
    outside = ((centres < 0) | (centres > (240, 180))).any(axis=1).mean()
    assert course.chance_outside((180, 240)) == pytest.approx(outside, abs=0.03)


def test_detections_in_one_frame_are_averaged_as_a_kalman_filter_does():
    exact = MixtureBelief(GaussianMixture.single(POSE[:4], 1e-12 * np.eye(4)), POSE[:4])
    misalignment, innovation = Misalignment(), np.array([4.0, -8, 0, 0, 0])
    belief, pose = misalignment.update(exact, POSE, 4, innovation, score=1)
    # A first box has three times the variance of a sure detection, whose error is 0.08 widths.
    assert pose == pytest.approx(POSE + 3 / 4 * innovation)
    assert belief.covariance[0, 0] == pytest.approx(3 / 4 * (0.08 * 20) ** 2)
    _, pose = misalignment.update(exact, POSE, 4, innovation, score=1)
    assert pose == pytest.approx(POSE + 3 / 7 * innovation)
