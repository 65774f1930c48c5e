"""sensor_msgs images as the uint8 BGR or grey arrays that a Tracker takes."""

import re
from typing import Any

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.images.contrast import Contrast
from kbf_tracker.io.images.image_files import check_size, decode_file
from kbf_tracker.io.libraries.memory import is_out_of_memory
from kbf_tracker.pipeline.compressed_depth import decode_compressed_depth, is_compressed_depth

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
# As image_transport writes it, such as "rgb8; jpeg compressed bgr8".
_FORMAT = re.compile(r"(?P<source>\w+);\s*(?P<codec>\w+) compressed\s*(?P<stored>\w*)")


def decode_image(message: Any, contrast: Contrast | None = None) -> Array:
    """The pixels of a sensor_msgs/Image, perhaps a view of its data, or a ValueError.

    Give the same `contrast` for all the frames of a camera, so that 16-bit ones stay steady.
    """
    encoding = message.encoding.lower()
    if encoding not in _ENCODINGS:
        raise ValueError(
            f"the image encoding {message.encoding!r} is not supported: "
            f"use one of {', '.join(_ENCODINGS)}"
        )
    check_size(message.width, message.height)
    try:
        if encoding in _PACKED:
            return (contrast or Contrast())(_decode_packed(message, *_PACKED[encoding]))
        return _decode_planar(message, encoding)
    except cv2.error as error:
        if is_out_of_memory(error):
            raise MemoryError from None
        raise ValueError(f"{_name(message)} does not fit its encoding: use even sides") from None


def decode_compressed(message: Any, contrast: Contrast | None = None) -> Array:
    """As `decode_image`, for a sensor_msgs/CompressedImage that holds a still image."""
    contrast = contrast or Contrast()
    if is_compressed_depth(message):
        depth, metres_per_unit = decode_compressed_depth(message)
        millimetres = np.nan_to_num(depth * (1000 * metres_per_unit)).clip(0, 2**16 - 1)
        return contrast(millimetres.astype(np.uint16))
    image = decode_file(_bytes(message), f"the {message.format!r} image")
    stored = _stored_encoding(message.format.lower())
    if image.ndim == 3 and stored.startswith("rgb"):
        image = cv2.cvtColor(image, cv2.COLOR_RGB2BGR)
    elif image.ndim == 2 and (mosaic := _BAYER.get(stored[: len("bayer_rggb")])):
        image = cv2.cvtColor(image, mosaic)
    return contrast(image)


def _stored_encoding(format: str) -> str:
    """The encoding of the pixels that were compressed, as far as the format tells it."""
    parts = _FORMAT.match(format)
    if parts and parts["stored"]:
        return parts["stored"]
    # Without a name, a TIFF and a mosaic were stored as they came, and other colour as BGR.
    return format if (parts and parts["codec"] == "tiff") or format.startswith("bayer") else ""


def _decode_packed(message: Any, bits: int, channels: int, conversion: int | None) -> Array:
    row_bytes = message.width * channels * bits // 8
    image = _plane(message, 0, message.height, row_bytes, message.step or row_bytes)
    if bits == 16:
        image = image.view(">u2" if message.is_bigendian else "<u2").astype(np.uint16, copy=False)
    if channels > 1:
        image = image.reshape(message.height, message.width, channels)
    return image if conversion is None else cv2.cvtColor(image, conversion)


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
