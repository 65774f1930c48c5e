"""The pictures of a video file."""

import logging
from bisect import insort
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import av
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.images.contrast import Contrast
from kbf_tracker.io.images.image_files import check_size
from kbf_tracker.io.images.picture import Picture
from kbf_tracker.io.libraries.paths import plain_path
from kbf_tracker.io.video.container import damage, display_matrix
from kbf_tracker.io.video.pixels import FFmpegError, cause_of, frame_pixels
from kbf_tracker.pipeline.stamps import NANOSECONDS

# FFmpeg would play a text file as a video of its letters.
_TEXT_FORMATS = ("tty", "bin", "adf", "idf")
_MOST_READ_ERRORS = 100
# Before release 19, PyAV needs this argument to open a file whose metadata is not UTF-8.
_ANY_METADATA: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}
)

_log = logging.getLogger(__name__)


class VideoFile:
    """`rate` and `length`, the number of frames, are what the file suggests; 0 if unknown."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._opened() as (container, stream):
            check_size(stream.codec_context.width, stream.codec_context.height)
            self.rate = float(stream.average_rate or stream.guessed_rate or 0)
            own_seconds = (stream.duration or 0) * stream.time_base
            seconds = own_seconds or (container.duration or 0) / av.time_base
            length = stream.frames or round(seconds * self.rate)
            # A file that was written to a pipe declares nonsense.
            self.length = length if 0 < length < 2**30 else 0
        self._matrix = display_matrix(path)

    def pictures(self) -> Iterator[Picture]:
        """Upright, in the order of display, stamped from the start of the video if it has times."""
        contrast = Contrast()
        with self._opened() as (container, stream):
            start, tick = stream.start_time or 0, stream.time_base * NANOSECONDS
            # AVI has times only for the order of decoding.
            timeline = _Timeline(has_display_times=container.format.name != "avi")
            for time, frame in timeline.decode(stream.codec_context, self._packets(stream)):
                if frame is None:
                    yield Picture.unreadable(timeline.first_error, round((time - start) * tick))
                else:
                    pixels = partial(self._pixels, frame, contrast)
                    yield Picture(round((time - start) * tick), "", pixels)
        if evidence := damage(self._path):
            _log.warning("%s %s; using what is readable", self._path, evidence)

    def _pixels(self, frame: Any, contrast: Contrast) -> Array:
        image = frame_pixels(frame, contrast)
        return image if self._matrix is None else _as_displayed(image, self._matrix)

    def _packets(self, stream: Any) -> Iterator[Any]:
        cause = ""
        for _ in range(_MOST_READ_ERRORS):
            try:
                for packet in stream.container.demux(stream):
                    if packet.is_corrupt:
                        cause = cause or "a packet is incomplete or out of sequence"
                    # An empty packet would end the decoding.
                    if packet.size:
                        yield packet
                break
            except FFmpegError as error:
                cause = cause or cause_of(error)
        if cause and not damage(self._path):
            _log.warning("%s has parts that cannot be read: %s", self._path, cause)

    @contextmanager
    def _opened(self) -> Iterator[tuple[Any, Any]]:
        with plain_path(self._path) as path:
            try:
                container = av.open(str(path), **_ANY_METADATA)
            except FFmpegError as error:
                raise self._refusal(cause_of(error)) from None
            with container:
                streams = [stream for stream in container.streams.video if stream.codec_context]
                if not streams or container.format.name in _TEXT_FORMATS:
                    raise self._refusal("it has no video stream that FFmpeg decodes")
                # A cover picture is a video stream too, but one without a rate.
                yield container, min(streams, key=lambda stream: not stream.average_rate)

    def _refusal(self, cause: str) -> ValueError:
        if evidence := damage(self._path):
            return ValueError(f"{self._path} {evidence}, and what is left cannot be played")
        return ValueError(
            f"cannot read {self._path} as a video ({cause}): "
            "give a video, a bag or a folder of frames"
        )


class _Timeline:
    """Puts None in the place of each frame that damage cost, so that the rest keep their numbers.

    A packet may give no frame for good reasons, so such gaps count only once there was an error.
    """

    def __init__(self, has_display_times: bool) -> None:
        self.first_error = ""
        self._has_display_times = has_display_times
        # In order, the times of the packets whose frames are yet to come, and of those that failed.
        self._waiting: list[int] = []
        self._failed: set[int] = set()

    def decode(self, decoder: Any, packets: Iterator[Any]) -> Iterator[tuple[int, Any]]:
        """Each frame, or None, with its time in the stream's units."""
        for packet in packets:
            time = (packet.pts if self._has_display_times else packet.dts) or 0
            insort(self._waiting, time)
            yield from self._decode(decoder, packet, time)
        yield from self._decode(decoder, None, -1)
        if self.first_error:
            yield from ((time, None) for time in self._waiting)

    def _decode(self, decoder: Any, packet: Any, time: int) -> Iterator[tuple[int, Any]]:
        try:
            frames = decoder.decode(packet)
        except FFmpegError as error:
            self.first_error, frames = self.first_error or cause_of(error), []
            self._failed.add(time)
        for frame in frames:
            yield from self._place(frame)

    def _place(self, frame: Any) -> Iterator[tuple[int, Any]]:
        waiting = self._waiting
        time = frame.pts if self._has_display_times else None
        while waiting and (waiting[0] in self._failed or (time is not None and waiting[0] < time)):
            passed = waiting.pop(0)
            self._failed.discard(passed)
            if self.first_error:
                yield passed, None
        own = waiting.pop(0) if waiting and time in (None, waiting[0]) else 0
        yield own if time is None else time, frame


def _as_displayed(image: Array, matrix: Array) -> Array:
    """The image turned and mirrored by a display matrix (2, 2), to the nearest quarter turn."""
    if abs(matrix[0, 1]) > abs(matrix[0, 0]):
        image, matrix = image.swapaxes(0, 1), matrix[::-1]
    across, down = (-1 if factor < 0 else 1 for factor in matrix.diagonal())
    return np.ascontiguousarray(image[::down, ::across])
