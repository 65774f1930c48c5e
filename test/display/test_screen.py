import numpy as np
import pytest
from scipy.spatial import cKDTree

from kbf_tracker.core.space.camera import Camera
from kbf_tracker.display.screen import SIDES, SPACING, screen_of

LENSES = {
    "none": Camera.nominal(640, 480),
    "upright": Camera.nominal(480, 854),
    "10 degrees": Camera((640, 480), (3650, 3650), (320, 240)),
    "110 degrees": Camera((640, 480), (224, 224), (310, 250), origin=(0.1, 0.0, 0.0)),
    "barrel": Camera((1280, 720), (700, 700), (640, 360), (-0.25, 0.06, 0.0, 0.0, 0.0)),
    "fisheye": Camera((640, 480), (240, 240), (320, 240), (0.02, 0.0, 0.0, 0.0), fisheye=True),
}


@pytest.mark.parametrize("camera", LENSES.values(), ids=LENSES)
def test_the_picture_fills_the_view_and_has_no_holes(camera):
    screen = screen_of(camera)
    points = screen.picture(np.zeros(camera.size[::-1], np.uint8))[:, :3]
    across = np.abs(screen.pose.inverse.apply(points)[:, 1:]).max(axis=0)
    assert (2 * across / SIDES).max() == pytest.approx(1, abs=0.03)
    pixels = np.random.default_rng(0).uniform(0.02, 0.98, (2000, 2)) * camera.size
    behind = camera.origin + 1.01 * (screen.points(pixels) - camera.origin)
    assert cKDTree(points).query(behind)[0].max() < 0.75 * SPACING


def test_the_views_frame_looks_ahead_and_stands_upright():
    pose = screen_of(LENSES["none"]).pose
    np.testing.assert_allclose(pose.rotation.T, [[0, 0, 1], [-1, 0, 0], [0, -1, 0]])
    np.testing.assert_allclose(pose.translation, [0, 0, 1])
