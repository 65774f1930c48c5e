from array import array

import cv2
import numpy as np
import pytest
from pictures import START, frame
from rclpy.qos import qos_profile_sensor_data
from rig import PERIOD
from sensor_msgs.msg import CompressedImage, Image
from std_msgs.msg import Header

from kbf_msgs.msg import TrackArray
from kbf_tracker.io.images.encodings import decode_image
from kbf_tracker.pipeline.stamps import header_stamp
from kbf_tracker.ros.tracker.conversions import image_message


def compressed(image, suffix=".png", format="png"):
    return CompressedImage(format=format, data=array("B", cv2.imencode(suffix, image)[1].tobytes()))


def subscription_reliability(rig):
    topic = rig.node.resolve_topic_name("image")
    return [
        one.qos_profile.reliability.name for one in rig.node.get_subscriptions_info_by_topic(topic)
    ]


def test_best_effort_and_reliable_cameras_arrive_with_no_setting_changed(rig):
    for qos, expected in ((qos_profile_sensor_data, "BEST_EFFORT"), (10, "RELIABLE")):
        rig.connect(qos=qos)
        rig.wait(lambda expected=expected: subscription_reliability(rig) == [expected])
        rig.round_trip()
        assert header_stamp(rig.step(frame()).header) == rig.stamp


def test_reliability_can_be_forced(rig):
    rig.connect()
    assert rig.set({"reliability": "best_effort"}).successful
    rig.wait(lambda: subscription_reliability(rig) == ["BEST_EFFORT"])
    rig.round_trip()
    assert header_stamp(rig.step(frame()).header) == rig.stamp


def test_every_best_effort_1080p_frame_arrives(rig):
    rig.connect(qos=qos_profile_sensor_data)
    large = cv2.resize(frame(), (1920, 1080))
    assert all(header_stamp(rig.step(large).header) == rig.stamp for _ in range(20))


@pytest.mark.parametrize("topic", ["camera/image_raw/compressed", "jpegs"])
def test_a_compressed_topic_is_read_whatever_its_name(start, topic):
    with start(arguments=["-r", f"image:={topic}"]) as rig:
        overlays = rig.listen(Image, "~/overlay")
        rig.connect(CompressedImage, topic)
        rig.step(compressed(frame(), format="rgb8; png compressed bgr8"))
        np.testing.assert_array_equal(decode_image(rig.latest(overlays)), frame())

        corrupt = CompressedImage(format="jpeg", data=array("B", b"\xff\xd8 and no more"))
        rig.camera.publish(corrupt)
        rig.wait_for_log("is corrupt")
        rig.step(compressed(frame(), ".jpg", "jpg"))
        assert cv2.absdiff(decode_image(rig.latest(overlays)), frame()).mean() < 3


def test_a_red_picture_is_red_in_other_layouts(rig):
    overlays = rig.listen(Image, "~/overlay")
    rows = {
        "rgb8": [b"\xff\0\0" * 8] * 2,
        "bgra16": [b"\0\0\0\0\xff\x0f\xff\x0f" * 8] * 2,
        "bayer_rggb8": [b"\xff\0" * 4, b"\0\0" * 4],
        "yuyv": [bytes([81, 90, 81, 240]) * 4] * 2,
    }
    for encoding, (even, odd) in rows.items():
        data = array("B", (even + b"pad!" + odd + b"pad!") * 3)
        rig.step(Image(width=8, height=6, encoding=encoding, step=len(even) + 4, data=data))
        assert decode_image(rig.latest(overlays))[3, 4] == pytest.approx((0, 0, 255), abs=2)


def test_bad_frames_are_counted_and_named_once_and_the_node_lives(start):
    with start() as rig:
        rig.step(frame())
        for fields in ({"encoding": "hsv9"}, {"height": 9999}, {"width": 0, "height": 0}):
            bad = image_message(rig.header(), frame())
            for name, value in fields.items():
                setattr(bad, name, value)
            rig.camera.publish(bad)
            rig.round_trip()
        rig.step(frame())
        _, values = rig.diagnostics()["camera"]
        assert values["frames"] == "2"
        assert int(values["bad_frames"]) + int(values["dropped_frames"]) == 3
        assert rig.log.count("skipping a frame") == 1 and "'hsv9'" in rig.log


def test_silence_is_reported_with_the_topics_that_do_exist(start):
    with start(arguments=["-r", "image:=misspelt"]) as rig:
        camera = rig.publisher(Image, "usb_cam/image_raw", connected=False)
        rig.wait_for_log(f"no image on {rig.node.get_namespace()}/misspelt for 5 s")
        assert camera.topic_name in rig.log
        status, _ = rig.diagnostics()["camera"]
        assert status.level == status.ERROR


def test_a_slow_tracker_takes_the_newest_frame_and_counts_the_rest(rig):
    slow = {"filter": "sir", "sir.particles": 20_000, "initial_boxes": [*START] * 4}
    assert rig.set(slow).successful
    rig.step(frame())
    rig.tracks.clear()
    newest_sent = {}
    for _ in range(60):
        rig.stamp = rig.node.get_clock().now().nanoseconds - PERIOD
        rig.camera.publish(image_message(rig.header(), frame()))
        rig.spin(1 / 30)
        newest_sent.setdefault(len(rig.tracks), rig.stamp - 2 * PERIOD)
    rig.latest(rig.tracks)

    # While one answer travels, the node is already at the next frame, but not at the one after.
    stamps = [header_stamp(answer.header) for answer in rig.tracks]
    for count, stamp in newest_sent.items():
        assert all(later >= stamp for later in stamps[count + 1 :])
    _, values = rig.diagnostics()["camera"]
    assert int(values["frames"]) == 1 + len(stamps)
    assert 0 < int(values["dropped_frames"]) <= 60 - len(stamps)


def test_diagnostics_give_rate_time_age_and_each_target(rig):
    rig.set({"initial_boxes": list(START)})
    rig.step(frame())
    clock = rig.node.get_clock()

    def send_a_frame_that_is_a_minute_old():
        header = Header(stamp=clock.now().to_msg())
        header.stamp.sec -= 60
        rig.camera.publish(image_message(header, frame()))

    timer = rig.node.create_timer(0.05, send_a_frame_that_is_a_minute_old)
    rig.diagnostics()
    report = rig.diagnostics()
    rig.node.destroy_timer(timer)
    _, values = report["camera"]
    assert 0 < float(values["rate_hz"]) < 40 and float(values["processing_ms"]) > 0
    assert 60_000 < float(values["frame_age_ms"]) < 70_000
    assert report["targets"][1]["target 1"].startswith("tracking")


def test_two_cameras_keep_to_their_namespaces(rig, start):
    with start({"initial_boxes": list(START)}) as other:
        overheard = rig.listen(TrackArray, "~/tracks")
        assert len(other.step(frame()).tracks) == 1
        assert len(rig.step(frame()).tracks) == 0
        rig.wait(lambda: overheard)
        assert len(overheard) == 1
