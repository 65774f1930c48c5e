from dataclasses import replace

import numpy as np
import pytest

from kbf_tracker import Box, GaussianMixture, Particles, Region, Track
from kbf_tracker.display.hypotheses import absence, caption, ellipses, rivals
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
    assert picture[45:58, 2:45].any(axis=2).mean() > 0.9 and not picture[75:88, 152:190].any()
    assert picture[130, 88:93].any()


def test_labels_grow_with_the_image_so_that_they_stay_readable_when_it_is_shrunk():
    def label_height(frame):
        picture = draw_tracks(frame, [replace(TRACK, box=Box(400, 400, 9, 9))])
        return (picture[300:395, 399] == STATUS_COLOURS["tracking"]).all(axis=1).sum() + 5

    small, large = (label_height(np.zeros(size, np.uint8)) for size in ((480, 640), (1080, 1920)))
    assert large / 3 > 0.8 * small > 12


def test_an_unseen_target_says_where_else_it_may_be():
    hidden = replace(TRACK, status="occluded", confidence=0.02, hidden=0.7, out_of_view=0.01)
    assert (caption(hidden), absence(hidden)) == ("1 occluded 2%", "hidden 70%")
    assert draw_tracks(BLACK, [hidden])[145:155, 100:150].any(axis=2).mean() > 0.9
    assert absence(TRACK) == ""


def with_components(weights, centres, deviation=3.0):
    covariances = np.tile(deviation**2 * np.eye(2), (len(weights), 1, 1))
    mixture = GaussianMixture.of(np.array(weights), np.array(centres, float), covariances)
    return replace(TRACK, mixture=mixture)


def test_components_on_one_thing_are_one_rival_with_the_sum_of_their_weights():
    centres = [(150, 100), (160, 90), (40, 100), (44, 96), (260, 100), (262, 99), (150, 190)]
    found = rivals(with_components([0.4, 0.2, 0.2, 0.1, 0.04, 0.04, 0.02], centres))
    assert [rival.caption for rival in found] == ["1? 30%", "1? 8%"]
    assert found[0].box == (-10, 60, 100, 80)


def test_an_ellipse_that_is_larger_than_the_image_is_left_out():
    assert len(ellipses(with_components([1.0], [(150, 100)], 49), (300, 200))) == 1
    assert not ellipses(with_components([1.0], [(150, 100)], 51), (300, 200))


def test_an_ellipse_turns_clockwise():
    names = ("x", "y", "angle")
    turned = replace(TRACK, region=Region(150, 100, 141, 20, np.pi / 4), state_names=names)
    picture = draw_tracks(BLACK, [turned])
    assert picture[148:152, 198:202].any() and not picture[148:152, 98:102].any()


def test_a_track_far_outside_still_has_its_label_in_view():
    far = replace(TRACK, box=Box(1e9, -1e9, 10, 10), status="lost")
    assert tuple(draw_tracks(BLACK, [far])[0, -1]) == STATUS_COLOURS["lost"]


def test_labels_in_a_crowd_do_not_cover_each_other_and_the_surest_keeps_its_place():
    alone = replace(with_components([1.0], [(150, 100)]), box=Box(100, 100, 100, 80))
    crowd = [replace(alone, confidence=0.9, status="occluded", id=2), alone]
    one, both = draw_tracks(BLACK, [alone]), draw_tracks(BLACK, crowd)
    rows = [np.flatnonzero((both[:97, 99] == own).all(axis=1)) for own in STATUS_COLOURS.values()]
    assert len(rows[0]) > 8
    assert np.array_equal(one[rows[0][1:]], both[rows[0][1:]])
    assert (both[:, 110:190] == STATUS_COLOURS["occluded"]).all(axis=2).any(axis=1).sum() > 12
