import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker import Box, Tracker
from kbf_tracker.core.cues.papers.histograms.incremental import BinMixing, IncrementalHistogramCue
from kbf_tracker.core.cues.papers.histograms.rgb import HistogramCue, HistogramSettings
from kbf_tracker.core.cues.papers.template import with_neighbours
from kbf_tracker.core.density.belief import ParticleBelief
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.filters.climbing import ShiftingLikelihood
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.evaluation.experiments.simulation import make_filter

POSE = pose_of(Box(60, 60, 80, 80))
COLOURS = np.array([[200, 0, 0], [0, 200, 0], [0, 0, 200], [200, 200, 0]], np.uint8)
ROWS, COLUMNS = np.mgrid[:200, :200]
QUADRANTS = COLOURS[2 * (ROWS >= 100) + (COLUMNS >= 100)]


def compared(first, later=None, kind=HistogramCue):
    cue = kind(HistogramSettings(), first, POSE)
    return cue.prepare(first if later is None else later, with_neighbours(POSE))


def disc(centre, radius):
    """Quadrants in a grey ring, on black."""
    frame = np.roll(QUADRANTS, np.subtract(centre, 100), axis=(1, 0)).copy()
    frame[np.hypot(COLUMNS + 0.5 - centre[0], ROWS + 0.5 - centre[1]) > radius] = 0
    return cv2.circle(frame, centre, round(0.8 * radius), (128, 128, 128), round(0.2 * radius))


def test_one_solve_of_the_linear_system_finds_a_small_shift():
    comparison, moved = compared(QUADRANTS), POSE + np.array([[4, -4, 0, 0, 0]])
    residual = comparison.cue.sought_roots() - np.sqrt(comparison.features(moved)[0])
    step = np.linalg.lstsq(comparison.features.jacobians(moved)[0], residual, rcond=None)[0]
    assert 80 * step == pytest.approx([-4, 4], abs=0.3)


def test_only_a_patch_that_pins_both_directions_is_well_conditioned():
    noise = COLOURS[np.random.default_rng(0).integers(4, size=ROWS.shape)]
    assert compared(QUADRANTS).conditioning(POSE[None]) > 0.85
    for frame, most in ((COLOURS[1 * (ROWS >= 100)], 1e-6), (0 * QUADRANTS, 1e-6), (noise, 0.15)):
        assert compared(frame).conditioning(POSE[None]) < most


@pytest.mark.parametrize("name", ["mean_shift", "pf_mean_shift"])
@pytest.mark.parametrize("growth", [-0.3, 0.3])
def test_it_follows_a_target_that_changes_size(name, growth):
    parameters = {"state": "scale", "noise.size": 0, f"{name}.tolerance": 0.2}
    cue = "histogram" if name == "mean_shift" else "incremental_histogram"
    tracker = Tracker(name, parameters=parameters | {"cues": [cue]})
    tracker.add(disc((70, 100), 30), (40, 70, 60, 60))
    for number in [*range(1, 61), *[60] * 20]:
        (track,) = tracker.update(disc((70 + number, 100), 30 + growth * number / 2))
    assert track.state[:2] == pytest.approx([130, 100], abs=4)
    # The rule lags, but goes most of the way.
    assert 0.5 < (track.box.width - 60) / (60 * growth) < 1.1


class Endless(ShiftingLikelihood):
    """Similar where y > 0 and well conditioned where x > 0. Every step adds one to a counter."""

    def __init__(self):
        super().__init__(lambda poses: 20.0 * (poses[:, 1] > 0), 3)

    def shift(self, poses):
        return poses + np.array([0, 0, 1])

    def conditioning(self, poses):
        return 1.0 * (poses[:, 0] > 0)


@pytest.mark.parametrize(("selection", "share"), [(True, 1), (False, 0.25)])
def test_selection_refines_the_similar_and_well_conditioned_for_eight_steps(selection, share):
    states = np.tile([[1.0, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0]], (25, 1))
    bayes = make_filter("pf_mean_shift", 0, selection=selection)
    refined = bayes.update(ParticleBelief(Particles.uniform(states)), Endless()).particles.states
    assert (refined[:, :2] > 0).all(axis=1).mean() == pytest.approx(share, abs=0.03)
    assert (refined[:, 2] == 8).all()


@given(st.integers(0, 1000), st.integers(0, 10))
def test_the_bin_mixing_matrix_has_the_properties_that_the_paper_asks_for(seed, frames):
    rng, mixing = np.random.default_rng(seed), BinMixing(3)
    template, *histograms = rng.dirichlet(np.full(27, 0.3), frames + 1)
    for histogram in histograms:
        mixing = mixing.adapted(template, histogram)
    matrix = np.array([mixing @ column for column in np.eye(27)])
    assert matrix == pytest.approx(matrix.T)
    assert matrix.min() >= 0
    assert matrix.sum(axis=1) == pytest.approx(1)
    assert np.linalg.eigvalsh(matrix).min() > 0
    places = np.array(np.unravel_index(np.arange(27), (3, 3, 3))).T
    assert np.array_equal(matrix > 0, np.abs(places - places[:, None]).sum(axis=2) <= 1)


def test_without_mixing_the_dissimilarity_is_bhattacharyyas(monkeypatch):
    poses = POSE + np.arange(5)[:, None] * [5, 3, 0, 0, 0]
    monkeypatch.setattr(BinMixing, "__matmul__", lambda _, vector: vector)
    mixed = compared(QUADRANTS, kind=IncrementalHistogramCue).distances(poses)
    assert mixed == pytest.approx(compared(QUADRANTS).distances(poses))


def test_a_colour_that_drifts_to_the_next_bin_still_matches_and_more_so_in_time():
    first, brighter = (np.full((200, 200, 3), (0, 0, red), np.uint8) for red in (200, 232))
    mixed = compared(first, brighter, IncrementalHistogramCue)
    later = mixed.cue.adapted(mixed, brighter, POSE).prepare(brighter, with_neighbours(POSE))
    assert compared(first, brighter).distances(POSE[None]) == pytest.approx(1)
    assert mixed.distances(POSE[None]) == pytest.approx(1 - 1 / 24)
    assert later.distances(POSE[None]) == pytest.approx(1 - 1.2 / 24)
