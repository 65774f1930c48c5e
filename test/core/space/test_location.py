from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker import Box, Tracker
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.depth import Depth
from kbf_tracker.core.space.location import (
    Distance,
    distance_from_size,
    locate,
)

PINHOLE = Camera((640, 480), (500.0, 520.0), (315.0, 245.0))
LENSES = [
    replace(PINHOLE, origin=(0.12, 0.0, 0.0)),
    replace(PINHOLE, distortion=(-0.3, 0.09, 0.002, -0.001, 0.0)),
    replace(PINHOLE, distortion=(0.4, -0.1, 0.0, 0.0, 0.01, 0.7, 0.0, 0.02)),
    replace(PINHOLE, distortion=(0.05, -0.01, 0.0, 0.0), fisheye=True),
]


def track_at(box):
    tracker = Tracker()
    tracker.add(np.zeros((480, 640), np.uint8), box)
    return tracker.tracks[0]


@given(st.sampled_from(LENSES), st.floats(0, 640), st.floats(0, 480), st.floats(0.1, 50))
def test_a_point_on_a_pixels_ray_is_seen_at_that_pixel(camera, x, y, distance):
    ray = camera.rays(np.array([x, y]))
    assert camera.to_pixel(camera.origin + distance * ray) == pytest.approx([x, y], abs=0.02)


@pytest.mark.parametrize("camera", LENSES[:3])
def test_pixels_far_outside_the_image_stay_finite_and_on_their_side(camera):
    pixels = np.array([[-1e5, 240], [1e5, 1e5]])
    plane = camera.rays(pixels)[:, :2]
    assert np.isfinite(plane).all() and plane[0, 0] < -100 and (plane[1] > 100).all()


@given(st.floats(0, 2.0), st.floats(-np.pi, np.pi))
def test_a_fisheye_gives_bearings_on_both_sides_of_a_right_angle(angle, turn):
    camera = Camera((640, 480), (110.0, 110.0), (320.0, 240.0), (0.02, -0.004, 0, 0), True)
    aside = np.array([np.cos(turn), np.sin(turn)])
    pixel = (320, 240) + 110 * angle * (1 + 0.02 * angle**2 - 0.004 * angle**4) * aside
    location = locate(track_at((*(pixel - 5), 10, 10)), camera, None)
    assert location.has_bearing
    assert location.bearing == pytest.approx([*(np.sin(angle) * aside), np.cos(angle)], abs=1e-5)
    assert camera.to_pixel(location.bearing) == pytest.approx(pixel, abs=0.01)


def test_a_point_far_to_the_side_is_not_folded_back_into_the_image():
    barrel = replace(PINHOLE, distortion=(-0.2, 0.0, 0.0, 0.0))
    assert barrel.to_pixel(np.array([2.2, 0, 1.0]))[0] > 640
    assert barrel.to_pixel(np.array([0, 0, -1.0])) is None


@pytest.mark.parametrize("camera", LENSES)
def test_the_covariance_is_that_of_sampled_positions(camera):
    rng, spread = np.random.default_rng(0), np.array([[9.0, 4.0], [4.0, 16.0]])
    track = replace(track_at((500, 60, 40, 40)), covariance=spread)
    location = locate(track, camera, Distance(3.0, 0.05))
    rays = camera.rays(rng.multivariate_normal([520, 80], spread, 20_000))
    points = camera.origin + rays * rng.normal(3.0, 0.05, (len(rays), 1))
    np.testing.assert_allclose(location.position, points.mean(axis=0), atol=0.002)
    np.testing.assert_allclose(location.covariance, np.cov(points.T), atol=1e-4)


def test_depth_ignores_holes_and_the_background_at_any_resolution():
    depth = np.full((240, 320), 9.0, np.float32)
    depth[55:85, 55:85] = 2.0
    depth[::2], depth[:, ::3] = np.nan, 0
    assert Depth(depth, 1.0).distance(PINHOLE, Box(100, 100, 80, 80)).mean == 2


@pytest.mark.parametrize("box", [(100, 100, 80, 80), (-70, -70, 80, 80), (630, 470, 80, 80)])
def test_no_valid_depth_gives_no_distance(box):
    depth = np.ones((480, 640), np.uint16)
    depth[100:180, 100:180] = 0
    assert Depth(depth, 0.001).distance(PINHOLE, Box(*box)) is None


@pytest.mark.parametrize("sides", [(0.4, 0), (0, 1.0), (0.4, 1.0)])
def test_a_known_side_gives_the_distance_by_similar_triangles(sides):
    track = track_at((400, 100, 0.4 * 500 / 4, 1.0 * 520 / 4))
    assert distance_from_size(track, PINHOLE, *sides).mean == pytest.approx(4)
