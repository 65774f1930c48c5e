from array import array

import lens
import numpy as np
import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rig import FRAME_ID
from sensor_msgs.msg import CameraInfo, Image

START = np.array([-0.6, 0.3, 2.0])
VELOCITY = np.array([0.01, -0.004, 0.0])
# The 99.9% point of chi-squared with three degrees of freedom.
PLAUSIBLE = 16.3


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def calibrate(rig, info, topic="camera_info"):
    rig.publisher(CameraInfo, topic, qos_profile_sensor_data).publish(info)
    rig.round_trip()


def depth_message(header, metres, encoding):
    holes = np.random.default_rng(0).random(metres.shape)
    if encoding == "16UC1":
        values = np.where(holes < 0.4, 0, 1000 * metres).astype("<u2")
    else:
        values = np.select([holes < 0.2, holes < 0.3, holes < 0.4], [np.nan, 0, np.inf], metres)
        values = values.astype("<f4")
    layout = {"height": 240, "width": 320, "step": values.strides[0], "encoding": encoding}
    return Image(header=header, data=array("B", values.tobytes()), **layout)


def follow(rig, encoding=None, frames=10):
    """The last track, and where the square then is."""
    depths = rig.publisher(Image, "depth") if encoding else None
    rig.set({"initial_boxes": lens.render(START)[2]})
    for number in range(frames):
        centre = START + number * VELOCITY
        image, metres, _ = lens.render(centre)
        if depths:
            depths.publish(depth_message(rig.header(), metres, encoding))
        (track,) = rig.step(image).tracks
    return track, centre


def assert_honest(track, centre, tolerance):
    error = xyz(track.position) - centre
    assert track.has_position and np.linalg.norm(error) < tolerance
    covariance = track.position_covariance.reshape(3, 3)
    assert error @ np.linalg.solve(covariance, error) < PLAUSIBLE
    assert np.sqrt(np.trace(covariance)) < 2 * tolerance


def test_camera_info_alone_gives_the_bearing(rig):
    calibrate(rig, lens.camera_info())
    track, centre = follow(rig)
    assert track.has_bearing and not track.has_position
    assert xyz(track.bearing) == pytest.approx(centre / np.linalg.norm(centre), abs=0.015)


@pytest.mark.parametrize("encoding", ["16UC1", "32FC1"])
def test_depth_with_holes_gives_the_position_and_a_pose(rig, encoding):
    calibrate(rig, lens.camera_info())
    poses = rig.listen(PoseWithCovarianceStamped, "~/pose")
    track, centre = follow(rig, encoding)
    assert_honest(track, centre, tolerance=0.04)
    pose = rig.latest(poses)
    assert (pose.header.frame_id, pose.pose.pose.orientation.w) == (FRAME_ID, 1)
    assert pose.pose.pose.position == track.position
    covariance = pose.pose.covariance.reshape(6, 6)
    np.testing.assert_array_equal(covariance[:3, :3].ravel(), track.position_covariance)


def test_a_known_size_gives_the_position(rig):
    calibrate(rig, lens.camera_info())
    rig.set({"object_width": lens.SIDE})
    assert_honest(*follow(rig), tolerance=0.25)


def test_stale_or_malformed_depth_is_named_and_not_used(rig):
    calibrate(rig, lens.camera_info())
    depths, (image, metres, box) = rig.publisher(Image, "depth"), lens.render(START)
    rig.set({"initial_boxes": box})
    depths.publish(Image(encoding="rgb8"))
    rig.wait_for_log("the depth encoding 'rgb8' is not supported")
    depths.publish(depth_message(rig.header(), metres, "16UC1"))
    rig.round_trip()
    (track,) = rig.step(image, rig.stamp + 10**9).tracks
    assert track.has_bearing and not track.has_position
    rig.wait_for_log("stamped -1.00 s from the frame")


def test_camera_info_is_found_beside_the_image_even_if_it_was_sent_once(start):
    image, _, box = lens.render(START)
    with start({"initial_boxes": box}, ["-r", "image:=usb/image_raw"]) as rig:
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        rig.publisher(CameraInfo, "usb/camera_info", latched, connected=False).publish(
            lens.camera_info()
        )
        rig.connect(name="usb/image_raw")
        rig.wait(lambda: rig.step(image).tracks[0].has_bearing)
        (track,) = rig.tracks[-1].tracks
        assert xyz(track.bearing) == pytest.approx(START / np.linalg.norm(START), abs=0.015)
