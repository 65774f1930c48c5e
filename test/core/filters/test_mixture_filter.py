import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker import Tracker
from kbf_tracker.core.density.clustered import Clustered
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.evaluation.experiments.simulation import make_filter, random_walk

SHARED = {"grouping": "shared", "cues": ["channel_histograms"], "noise.position": 0.8}


def blobs(weights, places, variance=0.05):
    covariances = np.tile(variance * np.eye(2), (len(weights), 1, 1))
    return GaussianMixture.of(np.array(weights), np.array(places, float), covariances)


@given(st.integers(0, 1000), st.integers(1, 5), st.floats(0.1, 3))
def test_reclustering_leaves_the_distribution_unchanged(seed, components, widest):
    rng = np.random.default_rng(seed)
    particles = Particles(rng.normal(size=(40, 3)) * [3, 1, 1], 3 * rng.normal(size=40))
    belief = Clustered(particles, rng.integers(components, size=40), components)
    merged = belief.merged()
    split = merged.split(np.full(2, widest), most=5)
    assert len(merged.mixture) <= len(split.mixture) <= 5
    assert len(split.refined().mixture) == len(split.mixture)
    for changed in (merged, split, split.refined()):
        assert changed.mixture.mean() == pytest.approx(particles.mean())
        assert changed.mixture.covariance() == pytest.approx(particles.covariance(), abs=1e-6)


def test_components_meet_only_in_their_weights_and_a_light_one_keeps_its_particles():
    bayes = make_filter("mixture", 0, particles=100, components=2)
    belief = bayes.start(blobs([0.3, 0.7], [[-5, 0], [5, 0]]))
    favour_right = Likelihood(lambda poses: 4.0 * (poses[:, 0] > 0), 2)
    for _ in range(3):
        belief = bayes.update(bayes.predict(belief, random_walk(0.1, 2)), favour_right)
    odds = belief.mixture.weights[1] / belief.mixture.weights[0]
    assert odds == pytest.approx(0.7 / 0.3 * np.exp(12))
    assert np.bincount(belief.labels).tolist() == [50, 50]


def test_a_component_splits_and_merges_with_its_modes_and_the_oldest_id_lasts():
    bayes = make_filter("mixture", 0, particles=300)
    belief, ids = bayes.start(blobs([1.0], [[0, 0]])), []
    for gap in [*np.linspace(0, 3, 15), *[3] * 5, *np.linspace(3, 0, 15), 0, 0]:
        modes = Likelihood(blobs([0.5, 0.5], [[-gap, 0], [gap, 0]]).log_density, 2)
        belief = bayes.update(bayes.predict(belief, random_walk(0.4, 2)), modes)
        ids.append(belief.mixture.ids.tolist())
    assert ids[0] == ids[-1] == [0]
    assert len(ids[10]) == 2
    assert all(later == ids[10] for later in ids[10:25])


def test_a_broad_prior_is_divided_by_place_before_any_measurement():
    bayes = make_filter("mixture", 0)
    prediction = bayes.predict(bayes.start(blobs([1.0], [[0, 0]], 1.0)), random_walk(0.1, 2))
    first, second = prediction.mixture.means
    # The halves of a standard normal have their means at plus and minus sqrt(2 / pi).
    assert np.linalg.norm(first - second) == pytest.approx(2 * np.sqrt(2 / np.pi), abs=0.15)


def test_no_component_is_left_with_a_handful_of_particles():
    bayes = make_filter("mixture", 0, particles=20)
    belief = bayes.start(blobs([1] * 5, [[10 * x, 0] for x in range(5)]))
    assert np.bincount(bayes.predict(belief, random_walk(1, 2)).labels).tolist() == [10] * 5


def test_a_refuted_component_gives_up_its_particles():
    bayes = make_filter("mixture", 0)
    belief = bayes.start(blobs([0.5, 0.5], [[-5, 0], [5, 0]]))
    belief = bayes.update(belief, Likelihood(lambda poses: 200.0 * (poses[:, 0] > 0), 2))
    assert bayes.predict(belief, random_walk(1, 2)).mixture.ids.tolist() == [1]


def players(number, hidden=None):
    """Four red discs on a green field, and their centres."""
    frame = np.full((240, 320, 3), (60, 140, 60), np.uint8)
    starts = np.array([[50, 50], [250, 60], [60, 180], [240, 190]])
    centres = starts + number * np.array([[2, 0], [0, 1], [1, -1], [-2, 0]])
    for index, centre in enumerate(centres.tolist()):
        if index != hidden:
            cv2.circle(frame, centre, 11, (30, 30, 220), cv2.FILLED)
    return frame, centres


def started_on_players():
    tracker, (frame, centres) = Tracker("mixture", parameters=SHARED), players(0)
    for x, y in centres:
        tracker.add(frame, (x - 12, y - 12, 25, 25))
    return tracker


def test_one_filter_follows_like_coloured_objects_under_their_own_ids():
    tracker = started_on_players()
    for number in range(1, 40):
        frame, centres = players(number)
        tracks = tracker.update(frame)
        assert [track.mixture.ids.tolist() for track in tracks] == [[1], [2], [3], [4]]
        assert np.abs([track.state[:2] for track in tracks] - centres).max() < 4
    assert sum(len(track.particles) for track in tracks) == 500
    tracker.remove(2)
    assert [track.mixture.ids[0] for track in tracker.update(frame)] == [1, 3, 4]


def test_a_hidden_object_keeps_its_component_and_takes_no_other():
    tracker = started_on_players()
    for number in range(1, 30):
        frame, centres = players(number, hidden=1 if 5 < number < 25 else None)
        tracks = tracker.update(frame)
        if number == 24:
            assert [track.status for track in tracks] == ["tracking", "lost"] + ["tracking"] * 2
    assert np.abs([track.state[:2] for track in tracks] - centres).max() < 4


def test_other_filters_cannot_be_shared():
    with pytest.raises(ValueError, match="set filter to mixture"):
        Tracker("sir", parameters=SHARED)
