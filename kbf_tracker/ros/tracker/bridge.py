"""Image messages to pixels: by cv_bridge where it is right, else by the decoder that bags use."""

import importlib.util
import subprocess
import sys
from array import array
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from sensor_msgs.msg import Image

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.images.encodings import decode_image
from kbf_tracker.io.images.image_files import check_size
from kbf_tracker.io.images.picture import Picture
from kbf_tracker.io.sources.picture_stream import IMAGE_TYPES, PictureStream, stamp_and_frame

# Encoding: bytes a pixel. cv_bridge scales 10- and 12-bit values to black, so 16 bits are left out.
_CANDIDATES = {
    **dict.fromkeys(("mono8", "bayer_rggb8", "bayer_bggr8", "bayer_gbrg8", "bayer_grbg8"), 1),
    **dict.fromkeys(("yuv422", "uyvy", "yuv422_yuy2", "yuyv"), 2),
    **dict.fromkeys(("bgr8", "rgb8"), 3),
    **dict.fromkeys(("bgra8", "rgba8"), 4),
}
_PROBE_SECONDS = 20
# The type that image_transport publishes under each last name of a topic.
_TRANSPORTS = {
    "compressed": "CompressedImage",
    "foxglove": "CompressedVideo",
    "ffmpeg": "FFMPEGPacket",
}


def image_kinds(topic: str) -> list[type]:
    """The installed message classes that an image topic may carry, the likeliest first."""
    kinds = []
    for package, _, name in (type_name.split("/") for type_name in IMAGE_TYPES):
        with suppress(ImportError, AttributeError):
            kinds.append(getattr(importlib.import_module(f"{package}.msg"), name))
    likeliest = _TRANSPORTS.get(topic.rpartition("/")[2])
    return sorted(kinds, key=lambda kind: kind.__name__ != likeliest)


class Decoder:
    """`bridged` holds the encodings that go through cv_bridge, if their rows have no padding."""

    def __init__(self) -> None:
        self.bridged = _probe_in_another_process()
        self._bridge = _make_bridge() if self.bridged else None
        self._stream = PictureStream()

    def __call__(self, message: Any) -> Picture | None:
        """The newest picture that this message completes, if any, or a ValueError."""
        if isinstance(message, Image) and message.encoding in self.bridged and _is_tight(message):
            check_size(message.width, message.height)
            return Picture(*stamp_and_frame(message), partial(_convert, self._bridge, message))
        pictures = self._stream.feed(message)
        return pictures[-1] if pictures else None

    def skip(self, message: Any) -> None:
        """Pass over a message. Video is decoded all the same, as later pictures build on it."""
        with suppress(ValueError):
            self._stream.feed(message)


def _is_tight(message: Image) -> bool:
    return (
        message.step == message.width * _CANDIDATES[message.encoding]
        and len(message.data) == message.step * message.height
        and not message.is_bigendian
        and message.width % 2 == 0
    )


def _make_bridge() -> Any:
    return importlib.import_module("cv_bridge").CvBridge()


def _convert(bridge: Any, message: Image) -> Array:
    is_ready = message.encoding in ("bgr8", "mono8")
    return bridge.imgmsg_to_cv2(message, "passthrough" if is_ready else "bgr8")


def _probe_in_another_process() -> frozenset[str]:
    """A cv_bridge built for another NumPy does not raise: it ends the process."""
    if importlib.util.find_spec("cv_bridge") is None:
        return frozenset()
    command = [sys.executable, "-m", __name__]
    try:
        probe = subprocess.run(command, capture_output=True, text=True, timeout=_PROBE_SECONDS)
    except subprocess.TimeoutExpired:
        return frozenset()
    return frozenset(probe.stdout.split() if probe.returncode == 0 else ())


def _reads_correctly(bridge: Any, encoding: str) -> bool:
    step = 8 * _CANDIDATES[encoding]
    data = array("B", np.random.default_rng(0).bytes(6 * step))
    message = Image(height=6, width=8, encoding=encoding, step=step, data=data)
    try:
        pixels = _convert(bridge, message)
        return pixels.dtype == np.uint8 and np.array_equal(pixels, decode_image(message))
    except Exception:  # Its releases fail with errors of every kind.
        return False


if __name__ == "__main__":
    print(*(encoding for encoding in _CANDIDATES if _reads_correctly(_make_bridge(), encoding)))
