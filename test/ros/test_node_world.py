import csv
import re
import subprocess
import sys
from pathlib import Path

import lens
import numpy as np
import pytest
import room
from geometry_msgs.msg import PoseStamped
from rclpy.serialization import deserialize_message
from recordings import camera_info, depth_message, image_messages, write_bag
from rosbags.highlevel import AnyReader
from sensor_msgs.msg import CameraInfo
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from kbf_msgs.msg import ObjectArray
from kbf_tracker.cli import main
from kbf_tracker.evaluation.walk import story
from kbf_tracker.evaluation.walk.robot import CAMERA_DELAY, COMMAND_DELAY
from kbf_tracker.io.sources import open_source
from kbf_tracker.ros.tools.player import Player

FRAMES, SHOWN = 36, 24
VELOCITY = np.array([0.5, 0, 0])


def xyz(vector):
    return [vector.x, vector.y, vector.z]


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    """A square that walks past a turning camera, and vanishes. The camera's mount is static."""
    eyes = [room.Eye(0.01 * number) for number in range(FRAMES)]
    places = [[room.AHEAD + VELOCITY * n * room.SECONDS] * (n < SHOWN) for n in range(FRAMES)]
    images, depths = zip(*map(room.picture, eyes, places), strict=True)
    mount = room.transform(0, room.STILL)
    mount.transforms[0].header.frame_id = "base"
    messages = [("/tf_static", 0, mount)]
    for topic, number, image in image_messages(images):
        base = room.transform(number, eyes[number])
        base.transforms[0].child_frame_id = "base"
        messages += [
            ("/tf", number, base),
            ("/camera/camera_info", number, camera_info(number, room.FOCAL, room.SIZE)),
            ("/camera/depth", number, depth_message(number, depths[number])),
            (topic, number, image),
        ]
    return write_bag(tmp_path_factory.mktemp("bags") / "room", messages)


def test_a_played_bag_gives_the_command_lines_objects_and_a_pose_and_frames(start, bag, tmp_path):
    settings = {
        "fixed_frame": "odom",
        "initial_boxes": list(map(float, room.BOX)),
        "coast_time": 0.3,
    }
    with start(settings) as rig:
        objects, poses = (
            rig.listen(ObjectArray, "~/objects"),
            rig.listen(PoseStamped, "~/followed_pose"),
        )
        last_places = rig.listen(PoseStamped, "~/last_seen")
        markers, sent = rig.listen(MarkerArray, "~/markers"), rig.listen(TFMessage, "/tf")
        player, source = Player(rig.node, rig.spin), open_source(bag)
        player.include_topics_of(source)
        inputs = map(rig.node.resolve_topic_name, ("camera_info", "depth", "image"))
        for name in inputs:
            rig.wait(lambda name=name: rig.node.count_subscribers(name))
        rig.wait(lambda: rig.node.count_subscribers("/tf_static"))
        rig.round_trip()
        for played in player.play(source, speed=1000):
            rig.stamp = played.stamp
            rig.latest(objects)
        rig.latest(markers)
        rig.round_trip()
        rig.spin(0.3)
        prefix = rig.node.get_namespace()[1:] + "/kbf_tracker/"

    last_seen = objects[SHOWN - 1]
    (square,) = last_seen.objects
    place = xyz(square.pose.pose.position)
    assert (last_seen.header.frame_id, last_seen.followed_id) == ("odom", 1)
    assert place == pytest.approx(room.AHEAD + VELOCITY * (SHOWN - 1) * room.SECONDS, abs=0.03)
    assert xyz(square.twist.twist.linear) == pytest.approx(VELOCITY, abs=0.1)
    assert 0 < square.pose.covariance[0] < 0.01 and 0 < square.twist.covariance[0] < 0.1

    current = SHOWN + int(0.3 / room.SECONDS)
    assert [pose.header for pose in poses] == [one.header for one in objects[:current]]
    assert xyz(poses[SHOWN - 1].pose.position) == place
    assert [pose.header for pose in last_places] == [one.header for one in objects[SHOWN:]]
    assert xyz(last_places[-1].pose.position) == place
    assert last_places[-1].pose.orientation.w == pytest.approx(1, abs=0.01)
    ours = [
        t for message in sent for t in message.transforms if t.child_frame_id.startswith(prefix)
    ]
    assert [t.child_frame_id for t in ours] == [prefix + "target_1", prefix + "followed"] * current
    assert xyz(ours[2 * SHOWN - 1].transform.translation) == place
    (arrow,) = [marker for marker in markers[SHOWN - 1].markers if marker.ns == "velocity"]
    assert arrow.type == Marker.ARROW
    assert arrow.header.frame_id == "odom"
    assert np.subtract(*map(xyz, arrow.points[::-1])) == pytest.approx(VELOCITY, abs=0.1)

    flags = [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
    table = tmp_path / "tracks.csv"
    flags += ["--out", str(table), "--out", str(tmp_path / "run"), "--markers"]
    assert not main(["track", str(bag), "--depth", "/camera/depth", *flags])
    with AnyReader([tmp_path / "run"]) as reader:
        written = [(one.topic, data) for one, _, data in reader.messages()]

    def read(topic, kind):
        return [deserialize_message(bytes(data), kind) for name, data in written if name == topic]

    assert read("/kbf_tracker/objects", ObjectArray) == objects
    assert read("/kbf_tracker/markers", MarkerArray) == markers[:FRAMES]
    (camera,) = read("/tf", TFMessage)[-1].transforms
    assert (camera.header.frame_id, camera.child_frame_id) == ("odom", "optical")
    assert camera.transform.rotation.y == pytest.approx(np.sin(0.01 * (FRAMES - 1) / 2))
    names = [f"{what}_{axis}" for what in ("position", "velocity") for axis in "xyz"]
    rows = [[row[name] for name in names] for row in csv.DictReader(table.read_text().splitlines())]
    live = [one.objects[0] for one in objects[:current]]
    assert [list(map(float, row)) for row in rows[:current]] == [
        xyz(one.pose.pose.position) + xyz(one.twist.twist.linear) for one in live
    ]
    assert rows[current:] == [[""] * 6] * (FRAMES - current)


def test_a_missing_transform_blocks_no_frame_and_shows_in_the_log_and_the_diagnostics(rig):
    image, _ = room.picture(room.STILL, [room.AHEAD])
    rig.publisher(CameraInfo, "camera_info").publish(lens.camera_info())
    rig.set({"fixed_frame": "nowhere", "initial_boxes": list(map(float, room.BOX))})
    assert rig.step(image).tracks[0].status == "tracking"
    rig.wait_for_log("not tracking in nowhere")

    def is_reported():
        rig.step(image)
        status, _ = rig.diagnostics()["inputs"]
        return status.level == status.WARN and "with 'nowhere'" in status.message

    rig.wait(is_reported)


def test_the_robot_of_the_demo_follows_the_walker_and_stops_when_it_is_gone(ros, tmp_path):
    command = [sys.executable, "-m", "kbf_tracker.ros.tools.demo", "--follow"]
    video, root = tmp_path / "follow.mp4", Path(__file__).resolve().parents[2]
    printed = subprocess.check_output([*command, "--out", video], cwd=root, text=True)
    counts, gaps, misses, slips, ends = (
        [float(number) for number in re.findall(r"\b\d[\d.]*\b(?!th)", line)]
        for line in printed.splitlines()[:5]
    )
    frames, tracking, astray = counts
    assert frames == len(list(open_source(video).undecoded())) and astray == 0
    assert 0.9 * story.GONE * story.RATE < tracking < story.GONE * story.RATE - 10
    delay = (CAMERA_DELAY + COMMAND_DELAY) / story.RATE
    assert 2.2 < min(gaps) < max(gaps) < 2.8 + delay * np.linalg.norm(story.walker_velocity(10))
    assert max(misses) < 0.1 and max(slips) < 0.1
    last_seen, stood_still = ends
    assert story.GONE - 1 < last_seen < story.GONE and stood_still < story.GONE + 2
