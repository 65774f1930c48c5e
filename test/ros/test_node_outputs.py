import numpy as np
import pytest
from pictures import START, centre_error, frame
from rclpy.node import Node
from rig import FRAME_ID, PATIENCE, box_of
from sensor_msgs.msg import Image

from kbf_msgs.msg import MixtureArray, ParticleCloudArray, Track
from kbf_tracker import Tracker
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.display.overlay import draw_tracks
from kbf_tracker.io.bags import drawings
from kbf_tracker.io.images.encodings import decode_image
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import to_seconds
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tracker import outputs
from kbf_tracker.ros.tracker.optics import View


@pytest.mark.parametrize("name", FILTERS)
def test_every_output_is_what_the_filter_gives_here(rig, name):
    assert rig.set({"filter": name, "seed": 3, "initial_boxes": list(START)}).successful
    mixtures = rig.listen(MixtureArray, "~/mixtures")
    particles = rig.listen(ParticleCloudArray, "~/particles")
    overlays = rig.listen(Image, "~/overlay")
    local = Tracker(name, seed=3)

    for number in range(12):
        answer = rig.step(frame(number))
        local.update(frame(number), to_seconds(rig.stamp))
        if number == 0:
            local.add(frame(0), START, to_seconds(rig.stamp))
        sent = [rig.latest(messages) for messages in (mixtures, particles, overlays)]
        assert all(output.header == answer.header for output in sent)

    (track,), (expected,) = answer.tracks, local.tracks
    assert (answer.header.frame_id, track.id, track.status) == (FRAME_ID, 1, Track.TRACKING)
    assert centre_error(box_of(track), 11) < 8
    assert (box_of(track), track.confidence) == (expected.box, expected.confidence)
    assert tuple(track.state_names) == expected.state_names
    np.testing.assert_array_equal(track.state, expected.state)
    np.testing.assert_array_equal(track.covariance, expected.covariance.ravel())

    (mixture,), (cloud,) = sent[0].mixtures, sent[1].clouds
    assert mixture.track_id == cloud.track_id == 1
    components = mixture.components
    assert sum(one.weight for one in components) == pytest.approx(1)
    np.testing.assert_array_equal([one.mean for one in components], expected.mixture.means)
    np.testing.assert_array_equal(
        np.ravel([one.covariance for one in components]), expected.mixture.covariances.ravel()
    )
    np.testing.assert_array_equal(cloud.weights, np.float32(expected.particles.weights))
    np.testing.assert_array_equal(cloud.states, np.float32(expected.particles.states).ravel())
    np.testing.assert_array_equal(decode_image(sent[2]), draw_tracks(frame(11), [expected]))


def test_the_overlay_is_drawn_only_for_a_subscriber(ros, monkeypatch):
    drawn = []
    monkeypatch.setattr(drawings, "draw_tracks", lambda image, _: drawn.append(image) or image)
    result = Session({}).update(Frame(frame(), 1, "eye", 0), None, "eye", [], None, print)
    node, view = Node("drawer"), View.of(result)
    with spinning(node) as spin:
        publishers = outputs.Outputs(Connections(node))
        publishers.publish(view)
        assert not drawn
        node.create_subscription(Image, "~/overlay", lambda _: None, 1)
        assert spin(PATIENCE, lambda: publishers.publish(view) or drawn)


def test_without_boxes_it_answers_each_frame_with_no_tracks(rig):
    assert [len(rig.step(frame(number)).tracks) for number in range(2)] == [0, 0]


def test_a_lost_track_is_all_finite_numbers(rig):
    rig.set({"initial_boxes": list(START)})
    rig.step(frame())
    for _ in range(100):
        (track,) = rig.step(np.zeros_like(frame()), rig.stamp + 10**8).tracks
        if track.status == Track.LOST:
            break
    assert track.status == Track.LOST
    assert np.isfinite([*box_of(track), track.confidence, *track.state, *track.covariance]).all()
    assert not track.has_bearing and not track.has_position


@pytest.mark.parametrize(
    "seconds", [(10.0, 10.1, 0.0, 0.1), (5, 5, 5, 5), (0, 0, 0, 0), (1.0, 1.1, 11.1, 11.2)]
)
def test_output_goes_on_whatever_the_stamps_do(rig, seconds):
    rig.set({"initial_boxes": list(START)})
    for number, stamp in enumerate(seconds):
        (track,) = rig.step(frame(number), round(stamp * 10**9)).tracks
    for number in range(4, 8):
        (track,) = rig.step(frame(number)).tracks
    assert (track.id, track.status) == (1, Track.TRACKING)
    assert centre_error(box_of(track), 7) < 8


def test_a_new_resolution_rescales_the_tracks(rig):
    rig.set({"initial_boxes": list(START)})
    rig.step(frame())
    (track,) = rig.step(frame().repeat(2, axis=0).repeat(2, axis=1)).tracks
    assert box_of(track) == pytest.approx(2 * np.array(START), abs=12)
