from dataclasses import replace

import numpy as np
import pytest

from kbf_tracker import Box, GaussianMixture, Particles, Region, Track
from kbf_tracker.display.overlay import STATUS_COLOURS, draw_tracks

BLACK = np.zeros((200, 300), np.uint8)
TRACK = Track(
    id=1,
    status="tracking",
    confidence=1.0,
    box=Box(100, 60, 100, 80),
    region=Region(150, 100, 100, 80, 0),
    state=np.array([150.0, 100.0]),
    state_names=("x", "y"),
    covariance=np.eye(2),
    mixture=GaussianMixture.of(
        np.array([0.9, 0.1]),
        np.array([[150.5, 100.5], [40.5, 100.5]]),
        np.array([np.diag([100, 25])] * 2),
    ),
    particles=Particles(np.array([[250.5, 20.5], [270.5, 20.5], [-9, 1e9]]), np.log([1, 0.01, 1])),
)


@pytest.mark.parametrize("status", STATUS_COLOURS)
def test_each_part_is_drawn_in_its_place(status):
    picture = draw_tracks(BLACK, [replace(TRACK, status=status)]).astype(int)
    assert not BLACK.any()
    assert np.abs(picture[100, [100, 199]] - STATUS_COLOURS[status]).max() < 40
    assert picture[100, 170].sum() > 1.5 * picture[100, 60].sum() > 0
    assert picture[20, 250].sum() > picture[20, 270].sum() > 0
    assert picture[45:58, 100:130].any() and not picture[100, 150].any()


def test_a_rival_component_is_labelled_and_the_reported_one_is_not():
    picture = draw_tracks(BLACK, [TRACK])
    assert picture[75:88, 42:80].any(axis=2).mean() > 0.5 and not picture[75:88, 152:190].any()


def test_an_ellipse_turns_clockwise():
    names = ("x", "y", "angle")
    turned = replace(TRACK, region=Region(150, 100, 141, 20, np.pi / 4), state_names=names)
    picture = draw_tracks(BLACK, [turned])
    assert picture[148:152, 198:202].any() and not picture[148:152, 98:102].any()


def test_a_track_far_outside_still_has_its_label_in_view():
    far = replace(TRACK, box=Box(1e9, -1e9, 10, 10), status="lost")
    assert tuple(draw_tracks(BLACK, [far])[0, -1]) == STATUS_COLOURS["lost"]
