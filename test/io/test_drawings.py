"""What RViz would show, from the messages that the node and `track` both build."""

from dataclasses import replace

import numpy as np
import pytest

from kbf_tracker import Box, GaussianMixture, Particles, Region, Track
from kbf_tracker.core.space.body import Kinematics
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.rigid import Rigid
from kbf_tracker.io.bags.drawings import Drawings
from kbf_tracker.io.bags.messages import Messages
from kbf_tracker.io.bags.types import with_defaults
from kbf_tracker.pipeline.frame import Frame, Objects, Result
from kbf_tracker.pipeline.settings import NodeSettings

DELETE_ALL, LINE_STRIP = 3, 4
CAMERA = Camera.nominal(320, 240)
LEVEL = Rigid.of((0, 0, 1), (-0.5, 0.5, -0.5, 0.5))


def track(number, centres=((160, 120),), deviation=3.0, **fields):
    count, centres = len(centres), np.array(centres, float)
    spreads = np.tile(deviation**2 * np.eye(2), (count, 1, 1))
    mixture = GaussianMixture.of(np.arange(count, 0, -1.0), centres, spreads)
    where = Box(140, 80, 40, 80), Region(160, 120, 40, 80, 0), centres[0], ("x", "y"), spreads[0]
    particles = Particles(centres, np.zeros(count))
    return replace(Track(number, "tracking", 0.6, *where, mixture, particles), **fields)


def result(tracks, step=0, unseen=0.0, followed=1):
    """The targets walk away at 1 m/s, a metre apart, and a step takes a second."""
    covariance = np.diag([0.09, 0.04, 0.01, 1, 1, 1])
    known = {
        one.id: Kinematics(np.array([4.0 + step, one.id, 1]), np.array([1.0, 0, 0]), covariance)
        for one in tracks
    }
    frame = Frame(np.zeros((240, 320), np.uint8), (100 + step) * 10**9, "eye", step)
    rest = Objects("odom", known, LEVEL), dict.fromkeys(known, unseen), NodeSettings()
    return Result(frame, tracks, CAMERA, "eye", {}, followed, *rest)


def on_screen(messages):
    """The markers by namespace and id that RViz holds after these messages."""
    held = {}
    for message in messages:
        assert len({(one.ns, one.id) for one in message.markers}) == len(message.markers)
        for marker in message.markers:
            assert marker.header.frame_id
            held = {} if marker.action == DELETE_ALL else held | {(marker.ns, marker.id): marker}
    return held


def xyz(points):
    return np.array([(point.x, point.y, point.z) for point in points])


@pytest.fixture
def drawings():
    return Drawings(Messages(with_defaults))


def test_five_components_become_two_under_the_same_ids(drawings):
    before, after = (
        drawings.markers(result([track(1, [(160, 120)] * count), track(2, [(160, 120)] * 4)]))
        for count in (5, 2)
    )
    gone = on_screen([before]).keys() - on_screen([before, after]).keys()
    assert [name for name, _ in gone] == ["mixture"] * 3
    assert on_screen([before, after]).keys() < on_screen([before]).keys()


def test_a_missed_message_leaves_nothing_behind(drawings):
    shown, _, later = (drawings.markers(result(tracks)) for tracks in ([track(1)], [], []))
    assert on_screen([shown, later]).keys() == {("border", 0), ("camera", 0)}
    assert not on_screen([shown, drawings.no_markers(result([]))])


def test_a_lost_target_covers_nothing_and_stays_within_the_picture(drawings):
    far = Region(9000, 120, 40, 80, 0)
    lost = track(1, [(160, 120), (-900, 9000)], 500.0, status="lost", region=far)
    held = on_screen([drawings.markers(result([lost], unseen=9))])
    assert "mixture" not in {name for name, _ in held}
    assert all(np.abs(xyz(one.points)[:, :2]).max() <= 0.5 for one in held.values() if one.points)
    assert drawings.particle_cloud(result([lost])).width == 1


def test_a_rival_has_an_outline_and_its_weight(drawings):
    held = on_screen([drawings.markers(result([track(1, [(160, 120), (60, 120)])]))])
    by_name = {name: marker for (name, _), marker in held.items()}
    assert (by_name["label"].text, by_name["rival_weight"].text) == ("1 tracking 60%", "1? 33%")
    assert by_name["rival"].type == by_name["mixture"].type == LINE_STRIP
    across = 320 * xyz(by_name["rival"].points)[:, 0] + 160
    assert (across.min(), across.max()) == pytest.approx((40, 80))


def test_the_world_has_paths_velocities_uncertainties_and_the_followed_one(drawings):
    tracks = [track(1), track(2)]
    held = on_screen([drawings.markers(result(tracks, step, followed=2)) for step in range(3)])
    assert {held[name, 1].header.frame_id for name in ("path", "position", "name")} == {"odom"}
    np.testing.assert_allclose(xyz(held["path", 1].points)[:3], [[4, 1, 1], [5, 1, 1], [6, 1, 1]])
    np.testing.assert_allclose(xyz(held["velocity", 2].points), [[6, 2, 1], [7, 2, 1]])
    assert sorted(xyz([held["position", 1].scale])[0]) == pytest.approx([0.4, 0.8, 1.2])
    assert ("followed", 1) not in held and held["name", 2].text == "2 tracking, followed"
    assert xyz(held["followed", 2].points)[1:].mean(axis=0) == pytest.approx([6, 2, 0])


def test_after_a_loss_only_the_path_stays_and_a_rewind_clears_that(drawings):
    drawings.markers(result([track(1)], 5))
    lost = [track(1, status="lost")]
    held = on_screen([drawings.markers(result(lost, 9, unseen=4))])
    assert {name for (name, _), one in held.items() if one.header.frame_id == "odom"} == {
        "path",
        "floor_path",
        "name",
    }
    assert xyz(held["path", 1].points)[-1] == pytest.approx([9, 1, 1])
    assert ("path", 1) not in on_screen([drawings.markers(result(lost, 0, unseen=4))])
