"""MCAP files that `rosbags` does not write, laid out here from the specification."""

import struct

import lz4.frame
import pytest
from recordings import IMAGE, image_messages, images, write_bag

from kbf_tracker.io.bags.reader import Bag
from kbf_tracker.io.bags.types import known_types
from kbf_tracker.io.sources import open_source

MAGIC = b"\x89MCAP0\r\n"


def record(opcode, *fields):
    body = b"".join(fields)
    return struct.pack("<BQ", opcode, len(body)) + body


def texts(*values):
    return b"".join(struct.pack("<I", len(value)) + value for value in values)


def channel(key, topic, encoding, *schema):
    definition = record(3, struct.pack("<H", key), texts(*schema)) if schema else b""
    ids = struct.pack("<HH", key, key if schema else 0)
    return definition + record(4, ids, texts(topic, encoding, b""))


def message(key, time, data):
    return record(5, struct.pack("<HIQQ", key, 0, time, time), data)


def chunk(*records):
    packed = lz4.frame.compress(b"".join(records))
    sizes = struct.pack("<3QI", 0, 0, sum(map(len, records)), 0)
    return record(6, sizes, texts(b"lz4"), struct.pack("<Q", len(packed)), packed)


def write(path, *records):
    ending = record(15, bytes(4)) + record(2, bytes(20))
    path.write_bytes(b"".join([MAGIC, record(1, texts(b"", b"")), *records, ending, MAGIC]))
    return path


@pytest.mark.parametrize("pack", [chunk, lambda *records: b"".join(records)])
def test_no_other_topic_stands_in_the_way(tmp_path, pack, caplog):
    serialize = known_types().serialize_cdr
    frames = [message(1, n, serialize(image, IMAGE)) for _, n, image in image_messages(images(3))]
    file = write(
        tmp_path / "mixed.mcap",
        channel(1, b"/image", b"cdr", IMAGE.encode(), b"", b""),
        channel(2, b"/feedback", b"cdr", b"nav/action/Go_Feedback", b"unknown", b""),
        channel(3, b"/proto", b"protobuf", b"foxglove.Log", b"protobuf", b"\xff\xfe\x80"),
        channel(4, b"/schemaless", b"json"),
        pack(frames[2], message(3, 0, b"\xff"), frames[0]),
        pack(message(4, 0, b"{}"), frames[1]),
    )
    stamps = [frame.stamp for frame in open_source(file)]
    assert len(stamps) == 3 and stamps == sorted(stamps) and not caplog.text
    bag = Bag(file)
    with pytest.raises(ValueError, match="its messages are protobuf"):
        next(bag.messages(bag.topics["/proto"]))


def test_a_definition_in_idl_is_used(tmp_path):
    idl = (
        "=" * 80
        + "\nIDL: odd/msg/Count\nmodule odd { module msg { struct Count { int32 n; }; }; };"
    )
    schema = b"odd/msg/Count", b"ros2idl", idl.encode()
    data = b"\0\1\0\0" + struct.pack("<i", 7)
    bag = Bag(write(tmp_path / "a.mcap", channel(1, b"/n", b"cdr", *schema), message(1, 5, data)))
    assert [(time, read().n) for time, read in bag.messages(bag.topics["/n"])] == [(5, 7)]


def test_a_damaged_chunk_costs_only_its_own_messages(tmp_path, caplog):
    bag = write_bag(tmp_path / "bag", image_messages(images(3, (600, 600))), "mcap", "storage")
    data = bytearray((bag / "bag.mcap").read_bytes())
    second = data.index(b"\x28\xb5\x2f\xfd", len(data) // 4)
    data[second : second + 4] = bytes(4)
    (bag / "bag.mcap").write_bytes(data)
    assert len(list(open_source(bag))) == 2
    assert "skipped a chunk" in caplog.text and "cut off" not in caplog.text
    assert len(list(open_source(bag / "bag.mcap"))) == 2
    assert "bag.mcap declares 3 messages on /camera/image, but holds 2" in caplog.text
