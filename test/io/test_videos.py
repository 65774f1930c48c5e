import struct
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest
from videos import number_in, numbered_image

from kbf_tracker.io.sources import open_source
from kbf_tracker.io.video.writer import write_video

COUNT = 12


def write(path, codec="libx264", times=range(COUNT), seconds_of_sound=0, **options):
    """Frames at 25 a second, or at the given multiples of that period."""
    with av.open(str(path), "w", container_options=options) as container:
        sound = container.add_stream("mp2", 32000) if seconds_of_sound else None
        video = container.add_stream(codec, 25)
        video.width, video.height = 96, 64
        video.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        exact = {"qp": "10", "x264-params": "bframes=2:b-adapt=0:keyint=6:scenecut=0"}
        video.options = exact if codec == "libx264" else {"qmin": "1", "qmax": "1"}
        for number, time in enumerate(times):
            frame = av.VideoFrame.from_ndarray(numbered_image(number), format="bgr24")
            frame.pts, frame.time_base = time, Fraction(1, 25)
            container.mux(video.encode(frame))
        container.mux(video.encode(None))
        if sound:
            silence = av.AudioFrame.from_ndarray(np.zeros((1, 64000 * seconds_of_sound), np.int16))
            silence.sample_rate, silence.pts, silence.time_base = 32000, 0, Fraction(1, 32000)
            container.mux(sound.encode(silence) + sound.encode(None))
    return path


def seen(path):
    """Each frame's number by count, by stamp and by content."""
    return [(f.number, round(f.stamp / 40e6), number_in(f.image)) for f in open_source(path)]


def packet_bytes(path):
    with av.open(str(path)) as container:
        return [bytes(packet) for packet in container.demux(video=0) if packet.size]


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv", ".avi", ".ts", ".h264"])
def test_a_whole_file_gives_every_frame_and_no_warning(tmp_path, suffix, caplog):
    path = write(tmp_path / f"clip{suffix}", seconds_of_sound=0 if suffix == ".h264" else 3)
    assert seen(path) == [(n, n, n) for n in range(COUNT)] and not caplog.text


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_a_variable_rate_keeps_its_times(tmp_path, suffix, caplog):
    times = [0, 1, 2, 9, 10, 50, 51, 200]
    assert seen(write(tmp_path / f"clip{suffix}", times=times)) == [
        (n, time, n) for n, time in enumerate(times)
    ]
    assert not caplog.text


@pytest.mark.parametrize(
    ("name", "codec", "packet", "lost"),
    [
        ("clip.avi", "mjpeg", 0, 0),
        ("clip.avi", "mjpeg", 5, 5),
        ("clip.mkv", "mjpeg", 11, 11),
        ("clip.mp4", "libx264", 3, 2),
        ("clip.mkv", "libx264", 3, 2),
    ],
)
def test_a_damaged_frame_is_skipped_and_the_rest_keep_their_numbers(
    tmp_path, name, codec, packet, lost, caplog
):
    path = write(tmp_path / name, codec)
    sound = packet_bytes(path)[packet]
    path.write_bytes(path.read_bytes().replace(sound, bytes(len(sound))))
    assert seen(path) == [(n, n, n) for n in range(COUNT) if n != lost]
    assert f"skipped 1 of {COUNT} frames, first frame {lost}" in caplog.text


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".avi"])
def test_a_cut_off_file_gives_its_start_and_says_so(tmp_path, suffix, caplog):
    options = {"movflags": "faststart"} if suffix == ".mp4" else {}
    path = write(tmp_path / f"clip{suffix}", "mjpeg", **options)
    data = path.read_bytes()
    path.write_bytes(data[: data.index(packet_bytes(path)[7])])
    assert seen(path) == [(n, n, n) for n in range(7)]
    assert "is cut off" in caplog.text


@pytest.mark.parametrize("suffix", [".mkv", ".avi"])
def test_an_end_that_was_never_written_is_reported(tmp_path, suffix, caplog):
    path = write(tmp_path / f"clip{suffix}", "mjpeg")
    data = path.read_bytes()
    path.write_bytes(data[: data.index(packet_bytes(path)[7])].ljust(len(data), b"\0"))
    assert seen(path) == [(n, n, n) for n in range(7)]
    assert "is damaged at byte" in caplog.text


def test_a_cut_off_transport_stream_says_so(tmp_path, caplog):
    path = write(tmp_path / "clip.ts")
    path.write_bytes(path.read_bytes()[:-1000])
    assert seen(path)[:6] == [(n, n, n) for n in range(6)]
    assert "is cut off" in caplog.text


def test_matroskas_roll_turns_the_picture_anticlockwise(tmp_path):
    path = write(tmp_path / "phone.mkv", "mjpeg")
    stored = next(iter(open_source(path))).image
    # Older FFmpeg cannot write a roll, so one takes the place of the track's UID.
    data = path.read_bytes()
    uid = data.index(b"\x73\xc5\x88")
    path.write_bytes(data[:uid] + b"\x76\x75\x88" + struct.pack(">d", 90) + data[uid + 11 :])
    assert np.array_equal(next(iter(open_source(path))).image, np.rot90(stored))


def test_an_mp4_that_lost_its_index_is_refused_as_cut_off(tmp_path):
    path = write(tmp_path / "clip.mp4", "mjpeg")
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(ValueError, match="is cut off: it has 5000 of at least"):
        open_source(path)


@pytest.mark.parametrize(
    ("matrix", "as_shown"),
    [
        ((0, 1, -1, 0), lambda image: cv2.rotate(image, cv2.ROTATE_90_CLOCKWISE)),
        ((0, -1, 1, 0), lambda image: cv2.rotate(image, cv2.ROTATE_90_COUNTERCLOCKWISE)),
        ((-1, 0, 0, -1), lambda image: cv2.rotate(image, cv2.ROTATE_180)),
        ((-1, 0, 0, 1), lambda image: cv2.flip(image, 1)),
        ((0, 1, 1, 0), cv2.transpose),
    ],
)
def test_a_phones_video_is_shown_upright(tmp_path, matrix, as_shown):
    path = write(tmp_path / "phone.mp4", seconds_of_sound=1)
    stored = next(iter(open_source(path))).image
    a, b, c, d = (value << 16 for value in matrix)
    data = bytearray(path.read_bytes())
    struct.pack_into(">5i", data, data.rindex(b"tkhd") + 44, a, b, 0, c, d)
    path.write_bytes(data)
    assert np.array_equal(next(iter(open_source(path))).image, as_shown(stored))


@pytest.mark.parametrize(("suffix", "codec"), [(".mp4", "h264"), (".avi", "mjpeg")])
def test_a_written_video_reads_back_with_its_times(tmp_path, suffix, codec):
    path = tmp_path / f"video{suffix}"
    with write_video(path, 25) as append:
        for number in range(COUNT):
            image = numbered_image(number)[:63, :95]
            append(image if number != 5 else cv2.resize(image, None, fx=4, fy=4))
    assert seen(path) == [(n, n, n) for n in range(COUNT)]
    with av.open(str(path)) as container:
        context = container.streams.video[0].codec_context
        assert (context.name, context.pix_fmt[-4:]) == (codec, "420p")


def test_metadata_that_is_not_utf8_does_no_harm(tmp_path):
    path = write(tmp_path / "clip.mp4")
    assert b"Lavf" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"Lavf", b"L\xe4vf"))
    assert seen(path) == [(number,) * 3 for number in range(COUNT)]
