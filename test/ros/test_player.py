import csv
import re
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from pictures import START, frame, true_box
from rclpy.subscription import Subscription
from rig import PATIENCE, box_of
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image

from kbf_msgs.msg import TrackArray
from kbf_tracker.io.images.encodings import decode_image
from kbf_tracker.io.sources import open_source
from kbf_tracker.pipeline.stamps import header_stamp
from kbf_tracker.ros.tools.child import ros_arguments, running
from kbf_tracker.ros.tools.player import Player
from kbf_tracker.ros.tracker.conversions import image_message

PLAYER = sys.executable, "-c", "from kbf_tracker.ros.commands import player_node; player_node()"
# Uneven steps at a real date, where a float holds a stamp only to a quarter of a microsecond.
STAMPS = (1_700_000_000_123_456_789 + np.cumsum([33_000_001, 41_000_003] * 10)).tolist()


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    path, store = tmp_path_factory.mktemp("bags") / "walk", get_typestore(Stores.ROS2_JAZZY)
    kind, types = "sensor_msgs/msg/Image", store.types
    with Writer(path, version=9, storage_plugin=StoragePlugin.MCAP) as writer:
        connection = writer.add_connection("/eye/image_raw", kind, typestore=store)
        for number, stamp in enumerate(STAMPS):
            time = types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9))
            header = types["std_msgs/msg/Header"](time, "eye")
            message = types[kind](header, 240, 320, "bgr8", 0, 960, frame(number).ravel())
            writer.write(connection, stamp + 5000, store.serialize_cdr(message, kind))
    return path


def test_the_player_sends_a_bag_with_its_stamps_and_the_clock(rig, bag):
    images, clocks = [], []
    subscriptions = [
        rig.node.create_subscription(Clock, "/clock", clocks.append, len(STAMPS)),
        rig.node.create_subscription(Image, "/played", images.append, len(STAMPS)),
    ]
    with running(*PLAYER, *ros_arguments({"source": str(bag)}), "-r", "image:=/played") as player:
        rig.wait(lambda: len(images) == len(clocks) == len(STAMPS))
        assert player.wait(PATIENCE) == 0
    for subscription in subscriptions:
        rig.node.destroy_subscription(subscription)
    assert [header_stamp(image.header) for image in images] == STAMPS
    assert [clock.clock for clock in clocks] == [image.header.stamp for image in images]
    assert images[-1].header.frame_id == "eye"
    np.testing.assert_array_equal(decode_image(images[-1]), frame(len(STAMPS) - 1))


def test_the_player_waits_for_a_window_and_the_node_says_when_it_has_ended(rig, bag):
    rig.set({"initial_boxes": list(START)})
    tracks, settings = rig.listen(TrackArray, "~/tracks"), {"source": str(bag), "viewers": 1}
    words = *ros_arguments(settings), "-r", f"__ns:={rig.node.get_namespace()}"
    with running(*PLAYER, *words, stderr=subprocess.PIPE) as player:
        assert any(b"waiting for a window" in line for line in player.stderr)
        assert not rig.spin(2, lambda: tracks)
        overlays = rig.listen(Image, "~/overlay")
        rig.wait_for_log("the recording has ended")
    assert header_stamp(overlays[0].header) == STAMPS[0]
    for _ in range(2):
        assert "the recording has ended" in rig.diagnostics()["camera"][0].message
    assert rig.log.count("the recording has ended") == 1 and "the boxes were put" not in rig.log


@pytest.mark.skipif(not hasattr(Subscription, "CallbackType"), reason="Humble numbers no message")
def test_it_is_said_if_the_boxes_missed_the_first_image(rig):
    rig.set({"initial_boxes": list(START)})
    rig.transition("deactivate")
    rig.tracks = rig.listen(TrackArray, "~/tracks")
    rig.camera = rig.publisher(Image, "image", connected=False)
    for number in range(4):
        rig.camera.publish(image_message(rig.header(), frame(number)))
    rig.transition("activate")
    rig.wait(rig.camera.get_subscription_count)
    rig.round_trip()
    rig.step(frame(4))
    rig.wait_for_log("the boxes were put on image 5 of")


def test_the_player_names_a_missing_source(start):
    with start({"source": "/no/such.mp4"}, command=PLAYER) as rig:
        assert rig.process.wait(PATIENCE) == 1
        assert "/no/such.mp4 does not exist" in rig.log and "Traceback" not in rig.log


@pytest.mark.parametrize("name", ["kbf", "sir"])
def test_the_command_line_gives_exactly_the_tracks_of_the_node(start, bag, tmp_path, name):
    config, table = tmp_path / "robot.yaml", tmp_path / "tracks.csv"
    boxes = [*map(float, START), 200.5, 30.0, 30.0, 30.0]
    config.write_text(
        f"/**:\n  ros__parameters:\n    filter: {name}\n    seed: 11\n    use_sim_time: true\n"
        f"    noise:\n      position: 1\n    initial_boxes: {boxes}\n"
    )
    command = [sys.executable, "-m", "kbf_tracker", "track", bag, "--config", config]
    with start(arguments=["--params-file", str(config)]) as rig:
        subprocess.run([*command, "--out", table], check=True)
        rig.connect()
        live = []
        for played in Player(rig.node, rig.spin).play(open_source(bag), speed=1000):
            rig.stamp = played.stamp
            tracks = rig.latest(rig.tracks).tracks
            live += [(played.number, t.id, t.status, *box_of(t), t.confidence) for t in tracks]

    numbers = ("x", "y", "width", "height", "confidence")
    offline = [
        (int(row["frame"]), int(row["id"]), row["status"], *(float(row[n]) for n in numbers))
        for row in csv.DictReader(table.read_text().splitlines())
    ]
    assert len(live) == 2 * len(STAMPS)
    assert live == offline


def test_the_demo_scores_a_folder_and_writes_its_video(ros, tmp_path):
    (tmp_path / "img").mkdir()
    for number in range(15):
        cv2.imwrite(str(tmp_path / f"img/{number + 1}.png"), frame(number))
    rows = [np.add(true_box(number), (1, 1, 0, 0)) for number in range(15)]
    np.savetxt(tmp_path / "groundtruth_rect.txt", rows, "%d", ",")
    command = [sys.executable, "-m", "kbf_tracker.ros.tools.demo", tmp_path / "img"]
    options = ["--box", "60,90,40,40", "--out", tmp_path / "demo.mp4"]
    root = Path(__file__).resolve().parents[2]
    printed = subprocess.check_output([*command, *options], cwd=root, text=True)
    assert "15 frames" in printed
    assert float(re.search(r"success AUC ([\d.]+)", printed)[1]) > 0.7
    assert len(list(open_source(tmp_path / "demo.mp4"))) == 15
