import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker import Box
from kbf_tracker.core.cues import CUES
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.papers.integral.image import IntegralImage
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import pose_of

NAMES = [name for name, kind in CUES.items() if ".papers." in kind.__module__]
POSE = pose_of(Box(40, 40, 40, 40))
NEARBY = Search(POSE, GaussianMixture.single(POSE[:2], 100 * np.eye(2)))
RED, BLUE, YELLOW = (20, 20, 200), (200, 60, 20), (40, 220, 220)


def scene(x=40, y=40):
    """A red and yellow target on grey, among slanting lines."""
    frame = np.full((120, 120, 3), 110, np.uint8)
    for start in range(-120, 120, 12):
        cv2.line(frame, (start, 0), (start + 120, 120), (0, 0, 0), 2)
    frame[y : y + 40, x : x + 40] = RED
    frame[y + 8 : y + 20, x + 4 : x + 36] = YELLOW
    return frame


def cue_on(name, frame, pose=POSE, **settings):
    return CUES[name](CUES[name].settings_type(**settings), frame, pose)


def similarity(name, first, second):
    return 1 - cue_on(name, first).prepare(second, NEARBY).distances(POSE[None])[0]


def plain(colour):
    return np.full((120, 120, 3), colour, np.uint8)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("grey", [False, True])
def test_a_cue_finds_its_target_and_knows_when_it_is_gone(name, grey):
    def seen(frame):
        return cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY) if grey else frame

    cue, offsets = cue_on(name, seen(scene())), np.mgrid[-12:13:2, -12:13:2].reshape(2, -1).T
    poses = POSE + np.pad(offsets, ((0, 0), (0, 3)))
    moved, gone = (cue.prepare(seen(frame), NEARBY) for frame in (scene(46, 36), scene(200, 200)))
    best = moved.log_likelihood(poses).argmax()
    assert offsets[best] == pytest.approx([6, -4], abs=2)
    assert moved.confidence(poses[best]) > 0.9
    assert gone.confidence(POSE) < 0.5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "box", [(0, 0, 120, 120), (50, 50, 1, 1), (-39.5, 0, 40, 40), (0, 0, 500, 3)]
)
def test_any_box_and_any_pose_get_finite_scores(name, box):
    pose = pose_of(Box(*box))
    cue = cue_on(name, scene(), pose)
    poses = pose + np.random.default_rng(0).normal(size=(50, 5)) * [300, 300, 1, 1, 2]
    for search in (Search.at(pose), Search.at(pose + np.array([1e6, 0, 0, 0, 0]))):
        evidence = cue.prepare(plain(0), search)
        assert np.isfinite(evidence.log_likelihood(poses)).all()
        assert 0 <= evidence.confidence(poses[0]) <= 1


def test_more_poses_than_opencv_can_index_are_scored():
    evidence = cue_on("histogram", scene(), bins=2).prepare(scene(), NEARBY)
    scores = evidence.log_likelihood(np.tile(POSE, (33_000, 1)))
    assert scores == pytest.approx(np.zeros(33_000), abs=1e-6)


@pytest.mark.parametrize("name", ["histogram", "hue_saturation", "integral_histogram"])
def test_half_the_colour_gives_the_root_of_a_half(name):
    halved = plain(RED)
    halved[:, 60:] = BLUE
    assert similarity(name, plain(RED), halved) == pytest.approx(0.5**0.5, abs=0.01)


def test_channel_histograms_give_the_mean_of_three_coefficients():
    assert similarity("channel_histograms", plain(RED), plain((20, 90, 200))) == pytest.approx(
        2 / 3
    )


def test_hue_and_saturation_ignore_the_lighting():
    assert similarity("hue_saturation", plain(BLUE), plain(BLUE) // 2) == pytest.approx(1)
    assert similarity("histogram", plain(BLUE), plain(BLUE) // 2) == pytest.approx(0)


def test_a_turned_ellipse_is_scored_at_its_angle():
    def bar(degrees):
        return cv2.ellipse(plain(BLUE), ((60, 60), (80, 20), degrees), RED, cv2.FILLED)

    pose, angles = pose_of(Box(20, 50, 80, 20)), np.linspace(-1, 1, 41)
    evidence = cue_on("histogram", bar(0), pose).prepare(bar(30), NEARBY)
    scores = evidence.log_likelihood(pose + angles[:, None] * np.eye(5)[4])
    assert angles[scores.argmax()] == pytest.approx(np.radians(30), abs=0.05)


@given(st.integers(0, 20), st.integers(0, 10), st.integers(1, 5), st.integers(1, 5))
def test_integral_images_give_the_means_of_cells(left, top, width, height):
    pixels = np.random.default_rng(0).integers(256, size=(30, 40, 5), dtype=np.uint8)
    integral = IntegralImage(Window(pixels, np.zeros(2), np.ones(2)), pixels)
    right, bottom = left + 2 * width, top + 3 * height
    means, in_view = integral.means(np.array([[left, top, right, bottom]], float), cells=(2, 3))
    cells = pixels[top:bottom, left:right].reshape(3, height, 2, width, 5).mean(axis=(1, 3))
    assert means[0] == pytest.approx(cells.reshape(6, 5))
    assert in_view == 1


def test_rectangles_know_where_a_colour_belongs():
    upside_down = np.ascontiguousarray(scene()[::-1])
    assert similarity("integral_histogram", scene(), upside_down) == pytest.approx(1)
    assert similarity("rectangles", scene(), upside_down) < 0.95


@pytest.mark.parametrize(("normal", "expected"), [((1, 0), 0), ((1, 1), 2), ((0, 1), 4)])
def test_an_edge_falls_in_the_bin_of_its_normal_if_it_is_strong(normal, expected):
    side = (np.tensordot(normal, np.mgrid[-60:60, -60:60][::-1], 1) > 0).astype(np.uint8)
    histogram = cue_on("edges", 200 * side).template
    assert np.flatnonzero(histogram).tolist() == [expected]
    assert not cue_on("edges", 10 * side).template.any()


def test_the_cascade_drops_poor_samples_and_keeps_the_posterior():
    poses = POSE + np.random.default_rng(0).normal(size=(1000, 5)) * [10, 10, 0, 0, 0]
    cascade, rectangles, edges = (
        cue_on(name, scene()).prepare(scene(), NEARBY)
        for name in ("cascade", "rectangles", "edges")
    )
    scores = cascade.log_likelihood(poses)
    whole = rectangles.log_likelihood(poses) + edges.log_likelihood(poses)
    assert np.exp(scores) == pytest.approx(np.exp(whole), abs=1e-3)
    assert (scores == scores.min()).sum() == 751
