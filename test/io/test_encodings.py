import array
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker.io.images.encodings import decode_compressed, decode_image

SIDE = 8
# RGB, and the same colour in the studio range of BT.601.
COLOURS = {"red": ((255, 0, 0), (81, 90, 240)), "grey": ((128, 128, 128), (126, 128, 128))}


def message(pixels, encoding, **fields):
    usual = {"height": len(pixels), "width": pixels.shape[1], "step": pixels[0].nbytes}
    usual |= {"is_bigendian": 0, "data": array.array("B", pixels.tobytes())}
    return SimpleNamespace(encoding=encoding, **usual | fields)


def compressed(data, format):
    return SimpleNamespace(data=bytes(data), format=format)


def in_bits(values, bits):
    return np.array(values, np.uint8) if bits == 8 else np.array(values, "<u2") * 257


def assert_is(image, colour, tolerance=0):
    assert image.dtype == np.uint8 and image.shape == (SIDE, SIDE, 3)
    assert np.abs(image.astype(int) - COLOURS[colour][0][::-1]).max() <= tolerance


@pytest.mark.parametrize("colour", COLOURS)
@pytest.mark.parametrize("bits", [8, 16])
class TestColours:
    @pytest.mark.parametrize(
        ("name", "order"),
        [(f"{order}{{}}", order) for order in ("rgb", "bgr", "rgba", "bgra")]
        + [("{}UC3", "bgr"), ("{}UC4", "bgra")],
    )
    def test_channel_orders(self, name, order, bits, colour):
        channels = dict(zip("rgba", (*COLOURS[colour][0], 255), strict=True))
        pixels = np.tile(in_bits([channels[letter] for letter in order], bits), (SIDE, SIDE, 1))
        assert_is(decode_image(message(pixels, name.format(bits))), colour)

    @pytest.mark.parametrize("pattern", ["rggb", "bggr", "gbrg", "grbg"])
    def test_bayer_patterns(self, pattern, bits, colour):
        cell = in_bits([COLOURS[colour][0]["rgb".index(letter)] for letter in pattern], bits)
        mosaic = np.tile(cell.reshape(2, 2), (SIDE // 2, SIDE // 2))
        name = f"bayer_{pattern}{bits}"
        assert_is(decode_image(message(mosaic, name)), colour)
        png = cv2.imencode(".png", mosaic)[1]
        assert_is(decode_compressed(compressed(png, f"{name}; png compressed ")), colour)


@pytest.mark.parametrize("colour", COLOURS)
@pytest.mark.parametrize(
    ("encoding", "order"),
    [("yuv422", "uyvy"), ("uyvy", "uyvy"), ("yuv422_yuy2", "yuyv"), ("yuyv", "yuyv")],
)
def test_packed_yuv(encoding, order, colour):
    pair = np.array([COLOURS[colour][1]["yuv".index(letter)] for letter in order], np.uint8)
    pixels = np.tile(pair.reshape(2, 2), (SIDE, SIDE // 2, 1))
    assert_is(decode_image(message(pixels, encoding)), colour, 2)


@pytest.mark.parametrize("colour", COLOURS)
@pytest.mark.parametrize("encoding", ["nv12", "nv21", "nv24"])
@pytest.mark.parametrize("layout", ["plain", "padded", "both planes in the step"])
def test_planar_yuv(encoding, colour, layout):
    y, u, v = COLOURS[colour][1]
    padding = [0] * 4 * (layout == "padded")
    chroma = {
        "nv12": ([u, v] * (SIDE // 2) + padding) * (SIDE // 2),
        "nv21": ([v, u] * (SIDE // 2) + padding) * (SIDE // 2),
        "nv24": ([u, v] * SIDE + 2 * padding) * SIDE,
    }[encoding]
    data = bytes(([y] * SIDE + padding) * SIDE + chroma)
    step = len(data) // SIDE if layout.startswith("both") else SIDE + len(padding)
    assert_is(
        decode_image(message(np.zeros((SIDE, SIDE)), encoding, data=data, step=step)), colour, 2
    )


@pytest.mark.parametrize("encoding", ["mono8", "8UC1", "mono16", "16UC1"])
def test_grey_images_stay_grey(encoding):
    ramp = np.arange(256).reshape(16, 16)
    pixels = in_bits(ramp, 16 if "16" in encoding else 8)
    assert np.array_equal(decode_image(message(pixels, encoding)), ramp)


@pytest.mark.parametrize("bits", [10, 12, 14])
def test_fewer_bits_keep_their_contrast(bits):
    ramp = np.arange(256).reshape(16, 16)
    pixels = (ramp << (bits - 8)).astype("<u2")
    assert np.array_equal(decode_image(message(pixels, "mono16")), ramp)
    opaque = np.dstack([pixels] * 3 + [np.full_like(pixels, 65535)])
    assert np.array_equal(decode_image(message(opaque, "rgba16"))[..., 1], ramp)


def test_padded_rows_give_exact_pixels():
    rows = np.arange(48, dtype=np.uint8).reshape(3, 16)
    image = decode_image(message(rows, "bgr8", width=5))
    assert np.array_equal(image, rows[:, :15].reshape(3, 5, 3))


def test_big_endian_gives_exact_pixels():
    pixels = np.array([[0x1280, 0xF001], [0x00FF, 0x8000]], ">u2")
    image = decode_image(message(pixels, "mono16", is_bigendian=1))
    assert image.tolist() == [[0x12, 0xF0], [0, 0x80]]


@pytest.mark.parametrize("suffix", [".jpg", ".png"])
@pytest.mark.parametrize(
    "format", ["jpg", "jpeg", "png", "rgb8; jpeg compressed bgr8", "mono8", ""]
)
def test_decoded_channels_are_trusted_over_the_format(suffix, format):
    red = np.full((SIDE, SIDE, 3), (0, 0, 255), np.uint8)
    assert_is(decode_compressed(compressed(cv2.imencode(suffix, red)[1], format)), "red", 3)
    grey = decode_compressed(compressed(cv2.imencode(suffix, red[..., 2])[1], format))
    assert grey.shape == (SIDE, SIDE) and grey.min() == 255


@pytest.mark.parametrize(
    ("suffix", "format", "stored"),
    [
        (".jpg", "rgb8; jpeg compressed rgb8", (255, 0, 0)),
        (".png", "bgr8; png compressed rgb8", (255, 0, 0)),
        (".png", "rgba8; png compressed rgba8", (255, 0, 0, 255)),
        (".tiff", "rgb8; tiff compressed ", (255, 0, 0)),
        (".tiff", "bgr8; tiff compressed ", (0, 0, 255)),
        (".tiff", "tiff", (0, 0, 255)),
    ],
)
def test_a_named_channel_order_is_honoured(suffix, format, stored):
    pixels = np.full((SIDE, SIDE, len(stored)), stored, np.uint8)
    assert_is(decode_compressed(compressed(cv2.imencode(suffix, pixels)[1], format)), "red", 3)


def test_a_bayer_image_that_was_turned_grey_stays_as_it_is():
    grey = np.arange(64, dtype=np.uint8).reshape(8, 8)
    packed = compressed(cv2.imencode(".png", grey)[1], "bayer_rggb8; png compressed mono8")
    assert np.array_equal(decode_compressed(packed), grey)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"encoding": "32FC1"}, "'32FC1' is not supported: use one of mono8"),
        ({"data": bytes(10)}, "10 bytes of data: it needs 48"),
        ({"width": 0, "height": 0}, "0 x 0"),
        ({"width": 100_000}, "100000 x 4"),
        ({"step": 5}, "step of 5"),
        ({"encoding": "nv12", "width": 3}, "even sides"),
    ],
)
def test_a_bad_image_names_its_cause(fields, cause):
    with pytest.raises(ValueError, match=cause):
        decode_image(message(np.zeros((4, 4, 3), np.uint8), **{"encoding": "bgr8"} | fields))


@pytest.mark.parametrize("suffix", [".jpg", ".png"])
@pytest.mark.parametrize("share", [0, 0.01, 0.7])
def test_a_cut_off_file_is_refused(suffix, share):
    noise = np.random.default_rng(0).integers(0, 255, (64, 64, 3), dtype=np.uint8)
    data = cv2.imencode(suffix, noise)[1].tobytes()
    with pytest.raises(ValueError, match="corrupt"):
        decode_compressed(compressed(data[: int(share * len(data))], suffix))


@given(
    st.sampled_from(["bgr8", "rgba16", "mono16", "bayer_rggb16", "yuyv", "nv12", "nv24"]),
    *[st.integers(0, 6)] * 2,
    st.integers(0, 50),
    st.integers(0, 300),
)
def test_any_layout_is_decoded_or_refused(encoding, width, height, step, length):
    fields = {"width": width, "height": height, "step": step, "data": bytes(length)}
    try:
        image = decode_image(message(np.zeros((1, 1)), encoding, **fields))
    except ValueError as error:
        assert f"{width} x {height}" in str(error)
    else:
        assert image.shape[:2] == (height, width) and image.dtype == np.uint8


def test_a_file_with_more_pixels_than_opencv_takes_is_refused_for_its_size():
    with pytest.raises(ValueError, match="too large: give sides of 1 to 16384"):
        decode_compressed(compressed(np.frombuffer(b"P5 40000 40000 255 0", np.uint8), "png"))
