"""Video that arrives as messages, each of which holds the packet of one picture."""

import re
from functools import partial
from itertools import count
from typing import Any

import av

from kbf_tracker.io.images.contrast import Contrast
from kbf_tracker.io.images.picture import Picture
from kbf_tracker.io.video.pixels import FFmpegError, cause_of, frame_pixels

# H.264 and H.265 allow 16 pictures to wait for their turn.
_MOST_WAITING = 16
# FFmpeg's own AV1 decoder works only with a graphics card.
_DECODERS = {"av1": "libdav1d"}
# A start code, and the byte that holds the type of the NAL unit after it.
_NAL_UNIT = re.compile(b"\0\0\1(.)", re.DOTALL)
# The types of unit that hold picture data, and those from which a decoder can start.
_SLICES = {"h264": range(1, 6), "hevc": range(32)}
_STARTS = {"h264": (5, 7), "hevc": (*range(16, 22), 33)}


class PacketDecoder:
    """Gives one picture for each packet, in the order of display; an unreadable one if need be."""

    def __init__(self, codec: str, contrast: Contrast) -> None:
        self.codec, self._contrast = codec, contrast
        try:
            self._context: Any = av.CodecContext.create(_DECODERS.get(codec, codec), "r")
        except ValueError:
            raise ValueError(f"FFmpeg has no decoder for {codec!r}: use H.264 or H.265") from None
        self._context.thread_count = 1
        self._has_started = codec not in _STARTS
        self._preamble = b""
        self._numbers = count()
        # By the packet's number, the stamp and frame id of each picture that is yet to come out.
        self._waiting: dict[int, tuple[int, str]] = {}

    def feed(self, data: bytes, stamp: int, frame_id: str) -> list[Picture]:
        """The pictures that this packet completes."""
        units = self._unit_types(data)
        if units and units.isdisjoint(_SLICES[self.codec]):
            # Some cameras send their parameter sets in a message of their own.
            self._preamble = self._preamble[-4096:] + data
            return []
        data, self._preamble = self._preamble + data, b""
        if not self._has_started and self._unit_types(data).isdisjoint(_STARTS[self.codec]):
            return [Picture.unreadable(f"no {self.codec} key frame has come yet", stamp, frame_id)]
        if not data:
            # FFmpeg would take it for the end of the stream.
            return [Picture.unreadable(f"the {self.codec} packet is empty", stamp, frame_id)]
        self._has_started = True
        packet = av.Packet(data)
        packet.pts = number = next(self._numbers)
        self._waiting[number] = stamp, frame_id
        try:
            pictures = self._decode(packet)
        except FFmpegError as error:
            cause = f"the {self.codec} packet does not decode: {cause_of(error)}"
            return [Picture.unreadable(cause, *self._waiting.pop(number))]
        allowed = _MOST_WAITING if self._context.has_b_frames else 0
        return self._give_up(list(self._waiting)[: -allowed or None]) + pictures

    def flush(self) -> list[Picture]:
        """The pictures that are still held back. No packet may follow."""
        try:
            pictures = self._decode(None) if self._waiting else []
        except FFmpegError:
            pictures = []
        return pictures + self._give_up(list(self._waiting))

    def _decode(self, packet: Any) -> list[Picture]:
        pictures = []
        for frame in self._context.decode(packet):
            if frame.pts not in self._waiting:
                continue
            if frame.key_frame:
                pictures += self._give_up([n for n in self._waiting if n < frame.pts])
            pixels = partial(frame_pixels, frame, self._contrast)
            pictures.append(Picture(*self._earliest_header(frame.pts), pixels))
        return pictures

    def _earliest_header(self, number: int) -> tuple[int, str]:
        """Keeps stamps in order where a publisher stamped reordered packets as it sent them."""
        waiting = self._waiting
        if self._context.has_b_frames:
            earliest = min(waiting, key=waiting.__getitem__)
            waiting[number], waiting[earliest] = waiting[earliest], waiting[number]
        return waiting.pop(number)

    def _give_up(self, numbers: list[int]) -> list[Picture]:
        cause = f"the {self.codec} packet gave no picture, perhaps as an earlier one was lost"
        return [Picture.unreadable(cause, *self._waiting.pop(number)) for number in numbers]

    def _unit_types(self, data: bytes) -> set[int]:
        if self.codec not in _SLICES:
            return set()
        headers = {ord(byte) for byte in _NAL_UNIT.findall(data)}
        return {byte & 31 if self.codec == "h264" else byte >> 1 & 63 for byte in headers}
