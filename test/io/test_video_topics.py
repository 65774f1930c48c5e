import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from recordings import COMPRESSED, PERIOD, START, header, write_bag
from videos import number_in, packets

from kbf_tracker.io.bags.types import known_types
from kbf_tracker.io.sources import open_source

FOXGLOVE = "foxglove_msgs/msg/CompressedVideo"
FFMPEG = "ffmpeg_image_transport_msgs/msg/FFMPEGPacket"


def video_bag(path, stamped_packets, kind=COMPRESSED, format="h264"):
    def message(number, packet):
        head, data = header(number, known_types()), np.frombuffer(packet, np.uint8)
        fields = {
            COMPRESSED: (head, format, data),
            FOXGLOVE: (head.stamp, head.frame_id, data, format),
            FFMPEG: (head, 96, 64, format, number, 0, False, data),
        }
        return known_types().types[kind](*fields[kind])

    messages = [("/video", sent, message(*packet)) for sent, packet in enumerate(stamped_packets)]
    return write_bag(path / "bag", messages, "sqlite3")


def seen(bag):
    """Each frame's number by count, by stamp and by content."""
    return [
        (frame.number, (frame.stamp - START) // PERIOD, number_in(frame.image))
        for frame in open_source(bag)
    ]


@pytest.mark.parametrize(
    ("kind", "codec", "format"),
    [
        (COMPRESSED, "h264", "H.264"),
        (COMPRESSED, "hevc", "bgr8; hevc compressed"),
        (FOXGLOVE, "h264", "h264"),
        (FOXGLOVE, "hevc", "h265"),
        (FFMPEG, "h264", "libx264"),
        (FFMPEG, "hevc", "hevc;yuv420p;bgr8;bgr8"),
    ],
)
def test_video_topics_are_read_from_a_bag_without_definitions(tmp_path, kind, codec, format):
    bag = video_bag(tmp_path, packets(6, codec), kind, format)
    with closing(sqlite3.connect(bag / "bag.db3")) as database:
        database.executescript("DELETE FROM message_definitions")
    assert seen(bag) == [(n, n, n) for n in range(6)]
    assert next(iter(open_source(bag))).frame_id == "optical"


@pytest.mark.parametrize("codec", ["h264", "hevc"])
@pytest.mark.parametrize("stamped_as_sent", [False, True])
def test_reordered_pictures_come_in_order_with_their_stamps(tmp_path, codec, stamped_as_sent):
    sent = packets(12, codec, b_frames=2, key_interval=7)
    assert sent != sorted(sent)
    if stamped_as_sent:
        sent = [(place, data) for place, (_, data) in enumerate(sent)]
    assert seen(video_bag(tmp_path, sent, format=codec)) == [(n, n, n) for n in range(12)]


@pytest.mark.parametrize("codec", ["h264", "hevc"])
def test_a_recording_begun_between_key_frames_starts_at_the_next(tmp_path, codec, caplog):
    bag = video_bag(tmp_path, packets(10, codec, key_interval=5)[2:], format=codec)
    assert seen(bag) == [(n - 2, n, n) for n in range(5, 10)]
    assert f"skipped 3 of 8 frames, first frame 0: no {codec} key frame" in caplog.text


@pytest.mark.parametrize("codec", ["h264", "hevc"])
@pytest.mark.parametrize("damage", [b"", b"no packet"])
def test_a_damaged_packet_keeps_its_number_and_the_stream_recovers(tmp_path, codec, damage):
    sent = packets(10, codec, key_interval=5)
    sent[2] = 2, damage
    frames = seen(video_bag(tmp_path, sent, format=codec))
    assert frames[:2] + frames[-5:] == [(n, n, n) for n in (0, 1, *range(5, 10))]
    assert all(number == stamp != 2 for number, stamp, _ in frames)


def test_parameter_sets_may_come_in_a_message_of_their_own(tmp_path, caplog):
    (_, first), *rest = packets(4)
    picture = re.search(b"\0\0\1\x65", first).start()
    bag = video_bag(tmp_path, [(0, first[:picture]), (0, first[picture:]), *rest])
    assert seen(bag) == [(n, n, n) for n in range(4)] and not caplog.text


def test_frames_may_be_passed_over(tmp_path):
    *_, last = open_source(video_bag(tmp_path, packets(9))).undecoded()
    assert number_in(last(8).image) == 8
