from dataclasses import replace
from types import SimpleNamespace

import pytest
import recordings
from pictures import START, centre_error, frame, true_box
from rclpy.node import Node
from rig import PATIENCE, box_of
from std_msgs.msg import Header

from kbf_tracker import Box, Detection, Region, Tracker
from kbf_tracker.io.sources import open_source
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tools.player import Player
from kbf_tracker.ros.tracker.detections import detections_message

vision = pytest.importorskip("vision_msgs.msg", reason="vision_msgs is not installed")


def detection(box, class_id, score):
    x, y, width, height = map(float, box)
    result = vision.ObjectHypothesisWithPose()
    result.hypothesis.class_id, result.hypothesis.score = class_id, score
    message = vision.Detection2D(results=[result])
    message.bbox.center.position.x, message.bbox.center.position.y = x + width / 2, y + height / 2
    message.bbox.size_x, message.bbox.size_y = width, height
    return message


def detect(rig, detector, header, *detections):
    detector.publish(vision.Detection2DArray(header=header, detections=list(detections)))
    rig.round_trip()
    rig.round_trip()


def test_tracks_go_out_as_detections(rig):
    rig.set({"initial_boxes": list(START)})
    published = rig.listen(vision.Detection2DArray, "~/detections")
    (track,) = rig.step(frame()).tracks
    (found,) = rig.latest(published).detections
    centre = found.bbox.center.position
    assert (centre.x, centre.y, found.bbox.size_x) == pytest.approx((80, 110, 40))
    assert (found.id, found.results[0].hypothesis.score) == ("1", track.confidence)


def test_a_slow_detector_starts_each_wanted_object_once(rig):
    rig.set({"detection_classes": ["cup"]})
    detector = rig.publisher(vision.Detection2DArray, "~/detector")
    headers = [rig.step(frame(number)).header for number in range(30)]
    others = detection((200, 20, 30, 30), "cup", 0.2), detection((250, 20, 30, 30), "cat", 0.9)
    detect(rig, detector, headers[0], detection(true_box(0), "cup", 0.9), *others)
    detect(rig, detector, headers[12], detection(true_box(12), "cup", 0.9), *others)
    published = rig.listen(vision.Detection2DArray, "~/detections")
    (track,) = rig.step(frame(30)).tracks
    hypothesis = rig.latest(published).detections[0].results[0].hypothesis
    assert (hypothesis.class_id, hypothesis.score) == ("cup", 0.9)
    assert centre_error(box_of(track), 30) < 8


def test_at_the_limit_the_surest_detections_win(rig):
    rig.set({"detection_targets": 1})
    detector = rig.publisher(vision.Detection2DArray, "~/detector")
    header = rig.step(frame()).header
    detect(
        rig, detector, header, detection((200, 20, 30, 30), "a", 0.6), detection(START, "b", 0.95)
    )
    (track,) = rig.step(frame()).tracks
    assert centre_error(box_of(track), 0) < 8


def test_theta_counts_counterclockwise_where_a_region_counts_clockwise():
    tracker = Tracker()
    tracker.add(frame(), START)
    turned = replace(tracker.tracks[0], region=Region(80.0, 110.0, 40.0, 20.0, 0.3))
    message = detections_message(SimpleNamespace(header=Header(), locations={}), [turned])
    assert message.detections[0].bbox.center.theta == -0.3


def test_the_player_sends_a_bags_detections(rig, tmp_path):
    found = recordings.detections_message(0, [Detection(Box(*START), 0.9, "cup")])
    messages = [("/yolo", 0, found), *recordings.image_messages([frame()])]
    source, heard = open_source(recordings.write_bag(tmp_path / "bag", messages)), []
    node = Node("player", namespace=rig.node.get_namespace())
    with spinning(node) as spin:
        node.create_subscription(vision.Detection2DArray, "/yolo", heard.append, 1)
        player = Player(node, spin)
        player.include_topics_of(source)
        assert len(list(player.play(source, speed=1))) == 1 and spin(PATIENCE, lambda: heard)
    (sent,) = heard[0].detections
    assert (sent.results[0].hypothesis.class_id, sent.bbox.size_x) == ("cup", START[2])
