import re
import shutil
import sqlite3
from contextlib import closing

import cv2
import numpy as np
import pytest
import yaml
from recordings import PERIOD, START, image_messages, images, write_bag, write_folder

from kbf_tracker.io.bags.reader import Bag
from kbf_tracker.io.sources import Frame, open_source


def assert_frames(path, count=8, size=(96, 128), topic=None):
    frames = list(open_source(path, topic))
    assert [frame.stamp for frame in frames] == [START + n * PERIOD for n in range(count)]
    assert {frame.frame_id for frame in frames} == {"optical"}
    assert np.array_equal([frame.image for frame in frames], list(images(count, size)))


def edit_metadata(bag, **changes):
    metadata = yaml.safe_load((bag / "metadata.yaml").read_text())
    metadata["rosbag2_bagfile_information"].update(changes)
    (bag / "metadata.yaml").write_text(yaml.safe_dump(metadata))


def edit_database(bag, script):
    with closing(sqlite3.connect(bag / f"{bag.name}.db3")) as database:
        database.executescript(script)


@pytest.fixture
def database_bag(tmp_path):
    return write_bag(tmp_path / "bag", image_messages(images()), "sqlite3")


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
@pytest.mark.parametrize("compression", [None, "file", "message"])
def test_a_bag_and_its_bare_file_give_the_frames(tmp_path, storage, compression, caplog):
    bag = write_bag(tmp_path / "bag", image_messages(images()), storage, compression)
    bag = bag.rename(tmp_path / "run #1, 50%?")
    assert_frames(bag)
    assert_frames(next(bag.glob("bag.*")))
    assert open_source(bag).rate == 25
    assert not caplog.text


@pytest.mark.parametrize("name", ["bag", "old.bag"])
def test_compressed_images(tmp_path, name):
    messages = image_messages(images(), compressed=True, ros1=name == "old.bag")
    assert_frames(write_bag(tmp_path / name, messages))


def test_a_split_bag_is_read_in_numeric_order_and_a_lost_part_is_reported(tmp_path, caplog):
    bag = write_bag(tmp_path / "bag", image_messages(images(12)))
    (bag / "bag.mcap").unlink()
    for number, message in enumerate(image_messages(images(12))):
        part = write_bag(tmp_path / f"bag_{number}", [message])
        shutil.move(part / f"bag_{number}.mcap", bag)
    edit_metadata(bag, relative_file_paths=[f"bag_{number}.mcap" for number in range(12)])
    assert_frames(bag, 12)
    assert not caplog.text
    (bag / "bag_11.mcap").write_bytes(b"")
    assert_frames(bag, 11)
    assert "bag_11.mcap" in caplog.text
    assert "declares 12 messages on /camera/image, but holds 11" in caplog.text


@pytest.mark.parametrize(
    "script",
    [
        "DELETE FROM message_definitions",
        "DELETE FROM message_definitions; UPDATE topics SET type = 'sensor_msgs/Image'",
        "UPDATE topics SET type_description_hash = 'RIHS01_other'",
        "INSERT INTO topics VALUES (9, '/odd', 'odd/msg/Odd', 'cdr', '', '');"
        "INSERT INTO message_definitions VALUES (9, 'odd/msg/Odd', 'ros2msg', '? no [ type', '')",
        "INSERT INTO topics VALUES (9, '/odd', 'odd/action/Odd', 'json', '- {? :', '');"
        "INSERT INTO message_definitions VALUES (9, 'odd/action/Odd', 'unknown', x'ff00', '')",
        "INSERT INTO topics VALUES (0, '/camera/image', 'std_msgs/msg/String', 'cdr', '', '');"
        "INSERT INTO messages VALUES (99, 0, 0, x'00')",
    ],
    ids=[
        "no definitions",
        "Dashing's names",
        "metadata disagrees",
        "unparsable neighbour",
        "unknown schema and QoS",
        "another type of the same name",
    ],
)
def test_the_images_are_read_whatever_else_is_wrong(database_bag, script):
    edit_database(database_bag, script)
    assert_frames(database_bag)


@pytest.mark.parametrize("spoilt", [b"message_definition=\xe9", b"some_other_field__=#"])
def test_a_ros1_bag_opens_whatever_its_definitions_hold(tmp_path, spoilt):
    bag = write_bag(tmp_path / "old.bag", image_messages(images(), ros1=True))
    data, changes = re.subn(b"message_definition=.", lambda _: spoilt, bag.read_bytes())
    bag.write_bytes(data)
    assert changes
    assert_frames(bag)


def test_a_damaged_message_is_skipped_and_counted(database_bag, caplog):
    edit_database(database_bag, "UPDATE messages SET data = x'00010000ff' WHERE id = 3")
    assert [frame.number for frame in open_source(database_bag)] == [0, 1, 3, 4, 5, 6, 7]
    assert "skipped 1 of 8 frames, first frame 2" in caplog.text


@pytest.mark.parametrize(
    ("storage", "compression"),
    [("mcap", None), ("mcap", "file"), ("mcap", "storage"), ("sqlite3", None)],
)
def test_a_cut_off_recording_gives_its_start(tmp_path, storage, compression, caplog):
    size = (720, 1280)
    bag = write_bag(tmp_path / "bag", image_messages(images(4, size)), storage, compression)
    (bag / "metadata.yaml").unlink()
    (file,) = bag.iterdir()
    kept = file.read_bytes()[: int(0.65 * file.stat().st_size)]
    file.write_bytes(kept)
    assert_frames(bag, 2, size)
    assert "was cut off" in caplog.text
    assert file.read_bytes() == kept


def test_messages_still_in_the_write_ahead_log_are_read(database_bag, tmp_path):
    edit_database(database_bag, "CREATE TABLE late AS SELECT * FROM messages WHERE id > 3")
    edit_database(database_bag, "DELETE FROM messages WHERE id > 3; PRAGMA journal_mode = WAL")
    with closing(sqlite3.connect(database_bag / "bag.db3")) as recorder:
        recorder.executescript("INSERT INTO messages SELECT * FROM late")
        at_power_loss = shutil.copytree(database_bag, tmp_path / "copy")
    assert_frames(at_power_loss)


@pytest.mark.parametrize(
    ("name", "spoil", "cause"),
    [
        ("old.bag", lambda data: data[:50_000], "cut off before its index; run rosbag reindex"),
        ("old.bag", lambda data: b"another kind of file", "magic is invalid"),
        ("mcap", lambda data: b"", "it is empty"),
        ("mcap", lambda data: data[:20], "cut off before its first whole message"),
        ("mcap", lambda data: b"another kind of file", "it is no MCAP file"),
        ("sqlite3", lambda data: b"another kind of file" * 99, "file is not a database"),
    ],
)
def test_what_cannot_be_read_gets_one_line_with_its_true_cause(tmp_path, name, spoil, cause):
    path = write_bag(tmp_path / name, image_messages(images(), ros1=name == "old.bag"), name)
    file = path if path.is_file() else next(path.glob(f"{name}.*"))
    file.write_bytes(spoil(file.read_bytes()))
    with pytest.raises(ValueError, match=rf"^cannot read [^\n]*{cause}$"):
        open_source(path)


def test_a_rosbags_that_is_too_old_is_named(database_bag, monkeypatch):
    monkeypatch.setattr("importlib.metadata.version", lambda name: "0.9.23")
    with pytest.raises(ValueError, match=r"rosbags 0\.9\.23 is too old.*--upgrade"):
        open_source(database_bag)


def test_tracks_written_among_frames_do_not_hide_them(tmp_path):
    (write_folder(tmp_path, 3) / "tracks.mcap").touch()
    assert len(list(open_source(tmp_path))) == 3


def test_several_image_topics_are_listed_and_can_be_chosen(tmp_path):
    left = image_messages(images(), "/left")
    right = image_messages(images(3), "/right", compressed=True)
    bag = write_bag(tmp_path / "bag", [*left, *right])
    listing = r"/left  sensor_msgs/msg/Image  8 messages\n.*/right .*CompressedImage  3 messages"
    with pytest.raises(ValueError, match=f"several image topics.*--topic.*\n.*{listing}"):
        open_source(bag)
    with pytest.raises(ValueError, match=f"no image topic /middle.*\n.*{listing}"):
        open_source(bag, "/middle")
    assert_frames(bag, 3, topic="right")


def test_a_replay_gives_other_topics_between_the_frames(tmp_path):
    depth = list(image_messages(images(4), "/depth"))[1::2]
    bag = write_bag(tmp_path / "bag", [*image_messages(images(4)), *depth], "sqlite3")
    source = open_source(bag, depth="depth")
    order = [
        item.number if isinstance(item, Frame) else (item.time - START) // PERIOD + 0.5
        for item in source.replay([source.bag.topics["/depth"]])
    ]
    assert order == [0, 1, 1.5, 2, 3, 3.5]


def test_every_message_of_the_public_bags_is_read(shared_data):
    for folder in (shared_data / "bags").iterdir():
        bag = Bag(next(folder.glob("*.bag"), folder))
        assert bag.topics
        for topic in bag.topics.values():
            if topic.type.startswith(("std_msgs", "sensor_msgs")):
                assert len([read() for _, read in bag.messages(topic)]) == topic.count
    for name in ("rosbag2_mcap_talker", "rosbag2_sqlite3_talker"):
        bag = Bag(shared_data / "bags" / name)
        texts = [read().data for _, read in bag.messages(bag.topics["/topic"])]
        assert texts == [f"Hello, world! {number}" for number in range(10)]


@pytest.mark.parametrize("camera", ["frontleft", "hand_color", "hand_mono"])
def test_a_real_camera_looks_the_same_raw_and_compressed(shared_data, camera):
    topic = f"/spot/camera/{camera}/image"
    (raw,) = open_source(shared_data / "bags/ros1_ctu_raw/raw.bag", topic)
    (jpeg,) = open_source(
        shared_data / "bags/ros1_ctu_compressed/compressed.bag", f"{topic}/compressed"
    )
    smooth = [np.atleast_3d(cv2.blur(frame.image, (9, 9))).astype(int) for frame in (raw, jpeg)]
    assert np.abs(smooth[0] - smooth[1]).mean() < 2


def test_parts_under_lyricals_names_need_no_metadata(tmp_path):
    (folder := tmp_path / "walk").mkdir()
    for number, message in enumerate(image_messages(images(12))):
        (part,) = write_bag(tmp_path / str(number), [message]).glob("*.mcap")
        # The names hold local time, which may go back.
        part.rename(folder / f"{number}_walk_2_2026_10_25-02_{59 - number}_00.mcap")
    assert [frame.stamp for frame in open_source(folder)] == [START + n * PERIOD for n in range(12)]
