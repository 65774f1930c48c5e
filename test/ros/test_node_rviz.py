import os
import subprocess
import sys
from pathlib import Path

import lens
import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Point, PointStamped
from pictures import START, frame
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import FRAME_ID, box_of
from sensor_msgs.msg import CameraInfo, PointCloud2
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from kbf_msgs.msg import MixtureArray, ParticleCloudArray
from kbf_tracker.ros.runtime.connections import Connections

CONFIG = Path(__file__).resolve().parents[2] / "config"
MESSAGE_OF_DISPLAY = {
    "Image": "sensor_msgs/msg/Image",
    "MarkerArray": "visualization_msgs/msg/MarkerArray",
    "PointCloud2": "sensor_msgs/msg/PointCloud2",
    "Grid": None,
    "TF": None,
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
    assert named(shown, "label")[0].text == f"1 tracking {tracks[-1].confidence:.0%}"

    heaviest = max(rig.latest(mixtures).mixtures[0].components, key=lambda one: one.weight)
    ellipse = max(named(shown, "mixture"), key=lambda marker: marker.color.a)
    away = seen_at(ellipse.points) - heaviest.mean[:2]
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
    pixels = lens.project(rows[:, :3])
    # Rounding decides the colour of a point on the very edge of a pixel.
    is_clear = (np.abs(pixels % 1 - 0.5) < 0.49).all(axis=1)
    x, y = pixels[is_clear].astype(int).T
    assert len(x) > 30_000
    np.testing.assert_array_equal(rows.view(np.uint8)[is_clear, 12:15], frame(1)[y, x])


def test_a_click_is_taken_through_the_lens(calibrated):
    rig = calibrated
    rig.step(frame())
    click = PointStamped(header=Header(frame_id=FRAME_ID), point=Point(x=-0.5, y=-0.3, z=1.2))
    rig.publisher(PointStamped, "clicked_point").publish(click)
    rig.wait(lambda: rig.step(frame()).tracks)
    region = rig.tracks[-1].tracks[0].region
    assert (region.centre_x, region.centre_y) == pytest.approx(seen_at([click.point])[0], abs=5)


@pytest.mark.parametrize("info", [None, CameraInfo(width=320, height=240)], ids=["none", "zero K"])
def test_without_a_calibration_it_draws_in_a_frame_of_its_own(rig, info):
    if info:
        rig.publisher(CameraInfo, "camera_info").publish(info)
    rig.set({"initial_boxes": list(START)})
    markers, pictures = rig.listen(MarkerArray, "~/markers"), rig.listen(PointCloud2, "~/picture")
    assert not rig.step(frame()).tracks[0].has_bearing
    shown = rig.latest(markers)
    frames = {message.header.frame_id for message in [*shown.markers, rig.latest(pictures)]}
    assert frames == {"kbf_picture"}
    corners = np.array([(point.x, point.y) for point in named(shown, "box")[0].points])
    np.testing.assert_allclose(corners.min(axis=0), np.subtract(START[:2], (160, 120)) / 320)


@pytest.mark.parametrize("name", ["tracker.rviz", "world.rviz"])
def test_every_display_is_a_stock_one_and_has_a_publisher_of_its_type(rig, name):
    for display in yaml.safe_load((CONFIG / name).read_text())["Visualization Manager"]["Displays"]:
        kind = MESSAGE_OF_DISPLAY[display["Class"].removeprefix("rviz_default_plugins/")]
        if kind:
            topic = rig.node.resolve_topic_name(display["Topic"]["Value"])
            rig.wait(lambda topic=topic: rig.node.count_publishers(topic) == 1)
            assert rig.node.get_publishers_info_by_topic(topic)[0].topic_type == kind


def view_frame(rig):
    return f"{rig.node.get_namespace()[1:]}/kbf_tracker/view"


def test_the_views_frame_moves_to_a_camera_that_is_calibrated_late(rig):
    links, latched = [], QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    rig.listen(MarkerArray, "~/markers")

    def parents():
        ours = [t for one in links for t in one.transforms if t.child_frame_id == view_frame(rig)]
        return [link.header.frame_id for link in ours]

    with Connections(rig.node) as connections:
        connections.subscription(TFMessage, "/tf_static", links.append, latched)
        rig.step(frame())
        rig.wait(parents)
        rig.publisher(CameraInfo, "camera_info").publish(lens.camera_info())
        rig.wait(lambda: rig.step(frame()) and len(parents()) > 1)
    assert parents() == ["kbf_picture", FRAME_ID]


def test_a_click_in_the_view_is_answered_while_the_camera_is_paused(rig):
    markers = rig.listen(MarkerArray, "~/markers")
    rig.step(frame())
    # Without a calibration the picture is a metre wide. To the left is y, and up is z.
    place = Point(y=(160 - 80) / 320, z=(120 - 110) / 320)
    click = PointStamped(header=Header(frame_id=view_frame(rig)), point=place)
    rig.publisher(PointStamped, "clicked_point").publish(click)
    rig.wait(lambda: markers and named(markers[-1], "box"))
    outline = np.array([(point.x, point.y) for point in named(markers[-1], "box")[0].points])
    centre = 320 * (outline.min(axis=0) + outline.max(axis=0)) / 2 + (160, 120)
    assert centre == pytest.approx((80, 110))

    assert rig.call(Trigger, "~/clear_targets").success
    rig.wait(lambda: not named(markers[-1], "box"))


def test_a_window_that_opens_after_the_last_frame_still_shows_it(rig):
    rig.step(frame())
    assert rig.latest(rig.listen(PointCloud2, "~/picture")).width


@pytest.mark.parametrize(("fixed_frame", "name"), [("", "tracker.rviz"), ("floor", "world.rviz")])
def test_rviz_opens_a_copy_of_the_view_that_suits_the_tracker(rig, tmp_path, fixed_frame, name):
    rig.set({"fixed_frame": fixed_frame})
    rviz = tmp_path / "rviz2"
    rviz.write_text('#!/bin/sh\necho "$@"\n/bin/cat "$2"\n')
    rviz.chmod(0o755)
    opener = sys.executable, "-c", "from kbf_tracker.ros.commands import *; open_rviz()"
    ros_words = ["--ros-args", "-r", f"__ns:={rig.node.get_namespace()}"]
    environment = os.environ | {"PATH": str(tmp_path)}
    printed = subprocess.check_output([*opener, *ros_words], env=environment, text=True)
    words, _, config = printed.partition("\n")
    flag, path, *others = words.split()
    assert (flag, Path(path).name, others) == ("-d", name, ros_words)
    assert not Path(path).exists()
    opened = yaml.safe_load(config)["Visualization Manager"]
    assert opened["Global Options"]["Fixed Frame"] == (fixed_frame or view_frame(rig))
    assert opened["Views"]["Current"]["Target Frame"] in ("<Fixed Frame>", view_frame(rig))
