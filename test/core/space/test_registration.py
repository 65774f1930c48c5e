import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from kbf_tracker import Box
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.depth import Depth
from kbf_tracker.core.space.registration import RegisteredDepth
from kbf_tracker.core.space.rigid import Rigid

COLOUR = Camera((320, 240), (300.0, 300.0), (160.0, 120.0))
WALL = 5.0


def seen_by_another(turn, shift, centre, sides, distortion=()):
    """A board before a wall, both facing the colour camera, cast from the other camera's pixels."""
    matrix = np.array([[150.0, 0, 106], [0, 150, 60], [0, 0, 1]])
    pixels = np.dstack(np.indices((120, 212))[::-1]).reshape(-1, 1, 2) + 0.5
    plane = cv2.undistortPoints(pixels, matrix, np.array(distortion or [0.0] * 4)).reshape(-1, 2)
    rays = turn.apply(np.column_stack([plane, np.ones(len(plane))]))
    to_board, to_wall = ((z - shift[2]) / rays[:, 2] for z in (centre[2], WALL))
    hits = (abs(shift + to_board[:, None] * rays - centre)[:, :2] < np.divide(sides, 2)).all(axis=1)
    values = np.where(hits, to_board, to_wall).reshape(120, 212).astype(np.float32)
    source = Camera((212, 120), (150.0, 150.0), (106.0, 60.0), distortion)
    return RegisteredDepth(values, 1.0, source=source, pose=Rigid(turn.as_matrix(), shift).inverse)


def box_of(centre, sides):
    size = 300 * np.array(sides) / centre[2]
    return Box(*(300 * centre[:2] / centre[2] + (160, 120) - size / 2), *size)


@given(st.integers(0, 10_000), st.sampled_from([(), (-0.1, 0.02, 0.0, 0.0)]))
def test_a_board_is_found_from_any_nearby_camera(seed, distortion):
    rng = np.random.default_rng(seed)
    turn, shift = Rotation.from_rotvec(rng.uniform(-0.08, 0.08, 3)), rng.uniform(-0.1, 0.1, 3)
    distance = rng.uniform(0.8, 3)
    centre, sides = distance * np.append(rng.uniform(-0.1, 0.1, 2), 1), [0.08 * distance] * 2
    depth = seen_by_another(turn, shift, centre, sides, distortion)
    assert depth.distance(COLOUR, box_of(centre, sides)).mean == pytest.approx(distance, rel=0.005)


def test_a_pole_narrower_than_its_parallax_is_found_and_its_shadow_is_unknown():
    centre, sides = np.array([0, 0, 0.6]), (0.03, 0.3)
    depth = seen_by_another(Rotation.identity(), np.array([0.1, 0, 0]), centre, sides)
    assert depth.distance(COLOUR, box_of(centre, sides)).mean == pytest.approx(0.6)
    # The pole is 50 px to the left for the other camera, and the wall behind it 6 px.
    assert depth.distance(COLOUR, Box(112, 100, 8, 40)) is None
    centres, boxes = np.array([[160.0, 120], [220, 120]]), np.full((2, 2), 10.0)
    hidden, empty = depth.verdicts(COLOUR, centres, boxes, 1.0, 2.0)
    assert (hidden.tolist(), empty.tolist()) == ([True, False], [False, True])


def test_the_largest_integer_is_no_distance():
    depth = Depth(np.full((240, 320), 65535, np.uint16), 0.001)
    assert depth.distance(COLOUR, Box(100, 100, 40, 40)) is None
