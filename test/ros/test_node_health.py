"""Diagnostics, quality of service, and what is left when the node stands down."""

import numpy as np
import pytest
from pictures import START, frame
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rig import PATIENCE, PERIOD
from sensor_msgs.msg import Image, PointCloud2
from std_msgs.msg import Int32
from visualization_msgs.msg import Marker, MarkerArray

from kbf_msgs.srv import LoadTargets, RemoveTarget, SaveTargets
from kbf_tracker.ros.runtime.sensor_topic import SensorTopic
from kbf_tracker.ros.runtime.spinning import spinning

try:
    from rclpy.event_handler import PublisherEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks


def test_a_dead_camera_is_noticed_early_and_its_targets_are_stale(rig):
    rig.set({"initial_boxes": [*START, 200, 30, 30, 30]})
    rig.step(frame())
    names = rig.diagnostics().keys()
    rig.call(RemoveTarget, "~/remove_target", id=2)
    rig.spin(1.1)
    report = rig.diagnostics()
    (camera, _), (targets, values) = report["camera"], report["targets"]
    assert camera.level != camera.OK and "no image" in camera.message
    assert (targets.level, values["target 1"]) == (targets.STALE, "stale")
    assert report.keys() == names and "target 2" not in values


def test_frames_that_vanish_before_the_node_are_a_warning(rig):
    for gap in np.random.default_rng(0).geometric(0.5, 40).tolist():
        rig.step(frame(), rig.stamp + gap * PERIOD)
    status, values = rig.diagnostics()["camera"]
    assert status.level == status.WARN and 35 < int(values["missing_percent"]) < 65


def test_a_best_effort_camera_that_starts_later_hears_of_no_mismatch(rig):
    topic, mismatches = rig.node.resolve_topic_name("image"), []
    rig.wait(lambda: rig.node.count_subscribers(topic))
    events = PublisherEventCallbacks(incompatible_qos=mismatches.append)
    camera = rig.node.create_publisher(
        Image, topic, qos_profile_sensor_data, event_callbacks=events
    )
    rig.wait(camera.get_subscription_count)
    rig.round_trip()
    rig.node.destroy_publisher(camera)
    assert not mismatches


def test_changing_to_a_reliable_subscription_loses_and_repeats_nothing(ros):
    node, heard = Node("listener"), []
    with spinning(node) as spin:
        topic = SensorTopic(node, "~/numbers", [Int32], lambda message: heard.append(message.data))
        topic.on_dropped = lambda message: heard.append(message.data)
        topic.adapt()
        publisher = node.create_publisher(Int32, topic.name, 10)
        assert spin(PATIENCE, publisher.get_subscription_count)
        for number in range(24):
            publisher.publish(Int32(data=number))
            topic.adapt()
            if number % 3 == 2:
                assert spin(PATIENCE, lambda number=number: number in heard)
        assert heard == list(range(24))
        (subscription,) = node.subscriptions
        assert subscription.qos_profile.reliability.name == "RELIABLE"


def test_cleaning_up_takes_the_drawings_out_of_rviz(rig):
    rig.set({"initial_boxes": list(START)})
    markers, clouds = rig.listen(MarkerArray, "~/markers"), rig.listen(PointCloud2, "~/picture")
    rig.step(frame())
    rig.transition("deactivate", "cleanup", "configure", "activate")
    rig.wait(lambda: len(markers) == len(clouds) == 2)
    assert [marker.action for marker in markers[1].markers] == [Marker.DELETEALL]
    assert clouds[0].width > clouds[1].width == 0


def test_saved_targets_are_searched_for_after_a_restart(rig, tmp_path):
    path = str(tmp_path / "targets.json")
    assert "no target to save" in rig.call(SaveTargets, "~/save_targets", path=path).message
    rig.step(frame())
    rig.add(START)
    assert list(rig.call(SaveTargets, "~/save_targets", path=path).ids) == [1]
    assert "is no file" in rig.call(LoadTargets, "~/load_targets", path=path + "x").message
    assert list(rig.call(LoadTargets, "~/load_targets", path=path).ids) == [2]

    rig.set({"targets_file": path})
    rig.transition("deactivate", "cleanup", "configure", "activate")
    rig.connect()
    assert [track.status for track in rig.step(np.zeros_like(frame())).tracks] == ["lost"]
    (track,) = [rig.step(frame(60)) for _ in range(15)][-1].tracks
    assert track.status == "tracking" and track.box.x == pytest.approx(180, abs=5)
