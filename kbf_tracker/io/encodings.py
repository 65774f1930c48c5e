"""sensor_msgs images as the uint8 BGR or grey arrays that a Tracker takes."""

from typing import Any

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.limits import MAX_IMAGE_SIDE

# OpenCV names a Bayer pattern by its second row, ROS by its first.
_BAYER = {
    "bayer_rggb": cv2.COLOR_BayerBG2BGR,
    "bayer_bggr": cv2.COLOR_BayerRG2BGR,
    "bayer_gbrg": cv2.COLOR_BayerGR2BGR,
    "bayer_grbg": cv2.COLOR_BayerGB2BGR,
}
_CHANNEL_ORDERS = {
    "mono": (1, None),
    "bgr": (3, None),
    "rgb": (3, cv2.COLOR_RGB2BGR),
    "bgra": (4, cv2.COLOR_BGRA2BGR),
    "rgba": (4, cv2.COLOR_RGBA2BGR),
    **{name: (1, conversion) for name, conversion in _BAYER.items()},
}
# Encoding: bits a channel, channels, and the conversion to BGR.
_PACKED: dict[str, tuple[int, int, int | None]] = {
    **{f"{name}{n}": (n, *order) for name, order in _CHANNEL_ORDERS.items() for n in (8, 16)},
    **{
        f"{n}uc{_CHANNEL_ORDERS[name][0]}": (n, *_CHANNEL_ORDERS[name])
        for name in ("mono", "bgr", "bgra")
        for n in (8, 16)
    },
    **dict.fromkeys(("yuv422", "uyvy"), (8, 2, cv2.COLOR_YUV2BGR_UYVY)),
    **dict.fromkeys(("yuv422_yuy2", "yuyv"), (8, 2, cv2.COLOR_YUV2BGR_YUY2)),
}
_HALF_CHROMA = {"nv12": cv2.COLOR_YUV2BGR_NV12, "nv21": cv2.COLOR_YUV2BGR_NV21}
_ENCODINGS = (*_PACKED, *_HALF_CHROMA, "nv24")
# ITU-R BT.601 in studio range, which OpenCV takes the other YUV layouts to be.
_YUV_TO_BGR = np.array([[1.164, 2.018, 0.0], [1.164, -0.391, -0.813], [1.164, 0.0, 1.596]])
_YUV_BLACK = np.array([16, 128, 128])
_SENSOR_BITS = (10, 12, 14, 16)


def decode_image(message: Any) -> Array:
    """The pixels of a sensor_msgs/Image, perhaps a view of its data, or a ValueError."""
    encoding = message.encoding.lower()
    if encoding not in _ENCODINGS:
        raise ValueError(
            f"the image encoding {message.encoding!r} is not supported: "
            f"use one of {', '.join(_ENCODINGS)}"
        )
    check_size(message.width, message.height)
    try:
        if encoding in _PACKED:
            return _decode_packed(message, *_PACKED[encoding])
        return _decode_planar(message, encoding)
    except cv2.error:
        raise ValueError(f"{_name(message)} does not fit its encoding: use even sides") from None


def decode_compressed(message: Any) -> Array:
    """The pixels of a sensor_msgs/CompressedImage, or a ValueError."""
    if "compressedDepth" in message.format:
        raise ValueError(f"the format {message.format!r} is depth: use a colour or grey topic")
    image = decode_file(_bytes(message), f"the {message.format!r} image")
    mosaic = _BAYER.get(message.format[: len("bayer_rggb")])
    return image if mosaic is None or image.ndim == 3 else cv2.cvtColor(image, mosaic)


def decode_file(data: Array, name: str) -> Array:
    """The pixels in the bytes (n,) of a JPEG, a PNG or the like, or a ValueError with `name`."""
    flags = cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH | cv2.IMREAD_IGNORE_ORIENTATION
    try:
        image = None if _is_cut_off_jpeg(data.tobytes()) else cv2.imdecode(data, flags)
    except cv2.error:
        image = None
    if image is None or image.dtype not in (np.uint8, np.uint16):
        raise ValueError(f"{name} ({len(data)} bytes) is corrupt, or no 8- or 16-bit JPEG or PNG")
    check_size(image.shape[1], image.shape[0])
    return to_eight_bits(image)


def check_size(width: int, height: int) -> None:
    """Refuse an empty or an absurdly large image."""
    if min(width, height) < 1 or max(width, height) > MAX_IMAGE_SIDE:
        raise ValueError(f"the image is {width} x {height}: give sides of 1 to {MAX_IMAGE_SIDE}")


def to_eight_bits(image: Array) -> Array:
    """The top 8 of the 10, 12, 14 or 16 bits that the brightest pixel needs."""
    if image.dtype == np.uint8:
        return image
    needed = int(image.max()).bit_length()
    bits = next(bits for bits in _SENSOR_BITS if bits >= needed)
    return (image >> (bits - 8)).astype(np.uint8)


def _is_cut_off_jpeg(data: bytes) -> bool:
    """Whether no end marker follows the first scan. OpenCV 4.5 would make up the missing rows."""
    return data.startswith(b"\xff\xd8") and data.rfind(b"\xff\xd9") < data.find(b"\xff\xda")


def _decode_packed(message: Any, bits: int, channels: int, conversion: int | None) -> Array:
    row_bytes = message.width * channels * bits // 8
    image = _plane(message, 0, message.height, row_bytes, message.step or row_bytes)
    if bits == 16:
        image = image.view(">u2" if message.is_bigendian else "<u2").astype(np.uint16, copy=False)
    if channels > 1:
        image = image.reshape(message.height, message.width, channels)
    return to_eight_bits(image if conversion is None else cv2.cvtColor(image, conversion))


def _decode_planar(message: Any, encoding: str) -> Array:
    """A plane of brightness, then one of interleaved chroma."""
    width, height, step = message.width, message.height, message.step
    # Some drivers count both planes in the step, so that step * height is the buffer's size.
    if step == 0 or step * height == len(message.data):
        step = width
    if encoding in _HALF_CHROMA:
        planes = _plane(message, 0, height + (height + 1) // 2, width, step)
        return cv2.cvtColor(planes, _HALF_CHROMA[encoding])
    brightness = _plane(message, 0, height, width, step)
    chroma = _plane(message, step * height, height, 2 * width, 2 * step)
    yuv = np.dstack([brightness, chroma.reshape(height, width, 2)])
    return cv2.transform(yuv, np.column_stack([_YUV_TO_BGR, -_YUV_TO_BGR @ _YUV_BLACK]))


def _plane(message: Any, start: int, rows: int, row_bytes: int, step: int) -> Array:
    """(rows, row_bytes) of the data, without the padding of each row."""
    data, end = _bytes(message), start + rows * step
    if step < row_bytes:
        raise ValueError(f"{_name(message)} has a step of {step}: its rows need {row_bytes} bytes")
    if len(data) < end:
        raise ValueError(f"{_name(message)} has {len(data)} bytes of data: it needs {end}")
    return np.ascontiguousarray(data[start:end].reshape(rows, step)[:, :row_bytes])


def _bytes(message: Any) -> Array:
    return np.frombuffer(message.data, np.uint8)


def _name(message: Any) -> str:
    return f"the {message.width} x {message.height} {message.encoding} image"
