"""Encoding frames into a video file."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import cv2

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.video.pixels import FFmpegError, cause_of

# By suffix: the encoders that will do, in order of preference, and their pixel format.
_ENCODERS = {".mp4": (("libx264", "libopenh264"), "yuv420p"), ".avi": (("mjpeg",), "yuvj420p")}
# FFmpeg converts by BT.601. Unless all of this is stated, a browser assumes BT.709.
_COLOURS = {
    "colorspace": "smpte170m",
    "color_range": "tv",
    "color_primaries": "bt709",
    "color_trc": "iec61966-2-1",
}
_OPTIONS = {
    "libx264": {"preset": "veryfast", "crf": "20", **_COLOURS},
    "libopenh264": _COLOURS,
    "mjpeg": {"qmin": "3", "qmax": "3"},
}


class Encoder:
    """Scales all frames to the size of the first."""

    def __init__(self, container: Any, suffix: str, rate: float) -> None:
        names, layout = _ENCODERS[suffix]
        name = next((name for name in names if name in av.codecs_available), None)
        if name is None:
            raise ValueError("this FFmpeg has no H.264 encoder: write an .avi file")
        self.count = 0
        self._container = container
        simple_rate = Fraction(min(max(rate, 1), 240)).limit_denominator(1001)
        self._stream = container.add_stream(name, simple_rate, options=_OPTIONS.get(name, {}))
        self._stream.pix_fmt = layout
        self._stream.codec_context.thread_count = 1
        self._size = 0, 0

    def append(self, image: Array) -> None:
        """Encode a BGR image."""
        if not self.count:
            self._size = width, height = image.shape[1], image.shape[0]
            self._stream.width, self._stream.height = width + width % 2, height + height % 2
        if image.shape[1::-1] != self._size:
            image = cv2.resize(image, self._size)
        # Browsers play only even sides. Repeating the last row or column moves no pixel.
        even: Array = cv2.copyMakeBorder(
            image, 0, len(image) % 2, 0, self._size[0] % 2, cv2.BORDER_REPLICATE
        )
        frame = av.VideoFrame.from_ndarray(even, format="bgr24")
        frame.pts, self.count = self.count, self.count + 1
        self._container.mux(self._stream.encode(frame))

    def finish(self) -> None:
        """Write the frames that the encoder holds back."""
        if self.count:
            self._container.mux(self._stream.encode(None))


@contextmanager
def encoding(file: Path, rate: float, name: str) -> Iterator[Encoder]:
    """An encoder for a new file. FFmpeg's errors become an OSError that has `name` in it."""
    suffix = file.suffix.lower()
    # With the index at the start, a browser plays before it has the whole file.
    options = {"movflags": "faststart"} if suffix == ".mp4" else {}
    try:
        with av.open(str(file), "w", container_options=options) as container:
            yield Encoder(container, suffix, rate)
    except FFmpegError as error:
        raise OSError(f"could not finish {name}: {cause_of(error)}") from None
