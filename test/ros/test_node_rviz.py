import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import lens
import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Point, PointStamped
from pictures import START, frame
from rig import FRAME_ID, box_of
from sensor_msgs.msg import CameraInfo, PointCloud2
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from kbf_msgs.msg import MixtureArray, ParticleCloudArray
from kbf_tracker import GaussianMixture, Tracker
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.session import Session
from kbf_tracker.ros.tools.child import running
from kbf_tracker.ros.tracker.markers import Markers
from kbf_tracker.ros.tracker.optics import View

CONFIG = Path(__file__).resolve().parents[2] / "config/tracker.rviz"
RVIZ = yaml.safe_load(CONFIG.read_text())["Visualization Manager"]
MESSAGE_OF_DISPLAY = {
    "Image": "sensor_msgs/msg/Image",
    "MarkerArray": "visualization_msgs/msg/MarkerArray",
    "PointCloud2": "sensor_msgs/msg/PointCloud2",
    "PoseWithCovariance": "geometry_msgs/msg/PoseWithCovarianceStamped",
}


def named(message, namespace):
    return [marker for marker in message.markers if marker.ns == namespace]


def seen_at(points):
    return lens.project([(point.x, point.y, point.z) for point in points])


def rows_of(cloud):
    assert [field.name for field in cloud.fields[:4]] == ["x", "y", "z", "rgb"]
    return np.frombuffer(cloud.data, np.float32).reshape(cloud.width, cloud.point_step // 4)


@pytest.fixture
def calibrated(rig):
    rig.publisher(CameraInfo, "camera_info").publish(lens.camera_info())
    rig.round_trip()
    return rig


def test_markers_project_back_onto_the_track_through_the_lens(calibrated):
    rig = calibrated
    rig.set({"initial_boxes": list(START)})
    markers, mixtures = rig.listen(MarkerArray, "~/markers"), rig.listen(MixtureArray, "~/mixtures")
    tracks = [rig.step(frame(number)).tracks[0] for number in range(4)]
    shown, (x, y, width, height) = rig.latest(markers), box_of(tracks[-1])
    assert {marker.header.frame_id for marker in shown.markers} == {FRAME_ID}

    offsets = (seen_at(named(shown, "box")[0].points) - (x, y)) / (width, height) - 0.5
    np.testing.assert_allclose(np.abs(offsets).max(axis=1), 0.5, atol=1e-3)
    trail = seen_at(named(shown, "trail")[0].points)[-4:]
    np.testing.assert_allclose(
        trail, [[t.region.centre_x, t.region.centre_y] for t in tracks], atol=0.02
    )
    assert named(shown, "label")[0].text == "1:tracking"

    heaviest = max(rig.latest(mixtures).mixtures[0].components, key=lambda one: one.weight)
    disc = max(named(shown, "mixture"), key=lambda marker: marker.color.a)
    turn = 2 * np.arctan2(disc.pose.orientation.z, disc.pose.orientation.w)
    angles = np.linspace(0, 2 * np.pi, 12)
    rim = (
        (disc.scale.x * np.cos(angles) + 1j * disc.scale.y * np.sin(angles)) / 2 * np.exp(1j * turn)
    )
    rim += disc.pose.position.x + 1j * disc.pose.position.y
    away = lens.project(np.column_stack([rim.real, rim.imag, np.ones(12)])) - heaviest.mean[:2]
    precision = np.linalg.inv(np.reshape(heaviest.covariance, (len(heaviest.mean), -1))[:2, :2])
    np.testing.assert_allclose(np.sqrt((away @ precision * away).sum(axis=1)), 2, atol=0.1)


def test_clouds_project_back_onto_the_particles_and_the_image(calibrated):
    rig = calibrated
    rig.set({"filter": "sir", "initial_boxes": list(START)})
    clouds, pictures = (rig.listen(PointCloud2, name) for name in ("~/particle_cloud", "~/picture"))
    particles = rig.listen(ParticleCloudArray, "~/particles")
    rig.step(frame())
    rig.step(frame(1))

    rows, (cloud,) = rows_of(rig.latest(clouds)), rig.latest(particles).clouds
    states = np.reshape(cloud.states, (len(cloud.weights), -1))
    np.testing.assert_allclose(lens.project(rows[:, :3]), states[:, :2], atol=0.02)
    np.testing.assert_array_equal(rows[:, 4], cloud.weights)
    brightness = rows.view(np.uint8)[:, 12:15].sum(axis=1)
    assert brightness[rows[:, 4].argmax()] > brightness[rows[:, 4].argmin()]

    rows = rows_of(rig.latest(pictures))
    x, y = lens.project(rows[:, :3]).astype(int).T
    np.testing.assert_array_equal(rows.view(np.uint8)[:, 12:15], frame(1)[y, x])


def test_a_click_is_taken_through_the_lens(calibrated):
    rig = calibrated
    rig.step(frame())
    click = PointStamped(header=Header(frame_id=FRAME_ID), point=Point(x=-0.5, y=-0.3, z=1.2))
    rig.publisher(PointStamped, "clicked_point").publish(click)
    rig.wait(lambda: rig.step(frame()).tracks)
    region = rig.tracks[-1].tracks[0].region
    assert (region.centre_x, region.centre_y) == pytest.approx(seen_at([click.point])[0], abs=5)


@pytest.mark.parametrize("info", [None, CameraInfo(width=320, height=240)], ids=["none", "zero K"])
def test_without_a_calibration_it_draws_in_the_fixed_frame_of_the_config(rig, info):
    if info:
        rig.publisher(CameraInfo, "camera_info").publish(info)
    rig.set({"initial_boxes": list(START)})
    markers, pictures = rig.listen(MarkerArray, "~/markers"), rig.listen(PointCloud2, "~/picture")
    assert not rig.step(frame()).tracks[0].has_bearing
    shown = rig.latest(markers)
    frames = {message.header.frame_id for message in [*shown.markers, rig.latest(pictures)]}
    assert frames == {RVIZ["Global Options"]["Fixed Frame"]}
    corners = np.array([(point.x, point.y) for point in named(shown, "box")[0].points])
    np.testing.assert_allclose(corners.min(axis=0), np.subtract(START[:2], (160, 120)) / 320)


def test_every_display_of_the_config_has_a_publisher_of_its_type(rig):
    for display in RVIZ["Displays"]:
        topic = rig.node.resolve_topic_name(display["Topic"]["Value"])
        rig.wait(lambda topic=topic: rig.node.count_publishers(topic) == 1)
        (publisher,) = rig.node.get_publishers_info_by_topic(topic)
        stock_name = display["Class"].removeprefix("rviz_default_plugins/")
        assert publisher.topic_type == MESSAGE_OF_DISPLAY[stock_name]


def test_rviz_is_opened_with_the_config_in_the_frame_of_the_camera(calibrated, tmp_path):
    rig, rviz = calibrated, tmp_path / "rviz2"
    rviz.write_text('#!/bin/sh\necho "$@"\n')
    rviz.chmod(0o755)
    opener = sys.executable, "-c", "from kbf_tracker.ros.commands import *; open_rviz()"
    ros_words = ["--ros-args", "-r", f"__ns:={rig.node.get_namespace()}"]
    environment = os.environ | {"PATH": str(tmp_path)}
    with running(*opener, *ros_words, env=environment, stdout=subprocess.PIPE) as process:
        rig.wait(lambda: rig.step(frame()) and process.poll() is not None)
        words = process.stdout.read().decode().split()
    assert words == ["-d", str(CONFIG), "-f", FRAME_ID, *ros_words]


def test_five_components_becoming_two_make_exactly_three_deletes():
    tracker = Tracker()
    tracker.add(frame(), START)
    tracker.add(frame(), START)
    view = View.of(Session({}).update(Frame(frame(), 1, "eye", 0), None, "eye", [], None, print))

    def with_components(*counts):
        tracks = [
            replace(
                track,
                mixture=GaussianMixture.of(
                    np.ones(n), np.ones((n, 2)), np.tile(np.eye(2), (n, 1, 1))
                ),
            )
            for track, n in zip(tracker.tracks, counts, strict=True)
        ]
        return view._replace(frame_id="eye", result=view.result._replace(tracks=tracks))

    def keys(message, action):
        assert all(marker.header.frame_id == "eye" for marker in message.markers)
        return [(marker.ns, marker.id) for marker in message.markers if marker.action == action]

    markers = Markers()
    before = keys(markers.update(with_components(5, 4)), Marker.ADD)
    after = markers.update(with_components(2, 4))
    assert len(set(before)) == len(before)
    assert len(keys(after, Marker.DELETE)) == 3
    assert sorted(keys(after, Marker.ADD) + keys(after, Marker.DELETE)) == sorted(before)


def test_a_removed_target_leaves_nothing_behind(rig):
    rig.set({"initial_boxes": list(START)})
    markers = rig.listen(MarkerArray, "~/markers")
    rig.step(frame())
    before = {(marker.ns, marker.id) for marker in rig.latest(markers).markers}
    rig.set({"initial_boxes": []})
    rig.step(frame())
    deleted = {(m.ns, m.id) for m in rig.latest(markers).markers if m.action == Marker.DELETE}
    assert before - deleted == {("border", 0)}
