"""The messages of one camera topic as pictures, for bags and for the node alike."""

import re
from functools import partial
from typing import TYPE_CHECKING, Any

from kbf_tracker.io.images.contrast import Contrast
from kbf_tracker.io.images.encodings import decode_compressed, decode_image
from kbf_tracker.io.images.picture import Picture
from kbf_tracker.io.libraries.extras import require_pyav
from kbf_tracker.pipeline.stamps import NANOSECONDS, header_stamp

if TYPE_CHECKING:
    from kbf_tracker.io.video.packets import PacketDecoder

IMAGE_TYPES = (
    "sensor_msgs/msg/Image",
    "sensor_msgs/msg/CompressedImage",
    "foxglove_msgs/msg/CompressedImage",
    "foxglove_msgs/msg/CompressedVideo",
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket",
)
# Publishers name either the codec or their encoder, such as libx264 or hevc_nvenc.
_CODEC_NAMES = {"h264": r"[hx]\.?264|avc", "hevc": r"[hx]\.?265|hevc", "vp9": "vp9", "av1": "av1"}


class PictureStream:
    """Give it every message, also those whose picture is not wanted: video builds on them."""

    def __init__(self) -> None:
        self._contrast = Contrast()
        self._video: PacketDecoder | None = None

    def feed(self, message: Any) -> list[Picture]:
        """The pictures that this message completes: one, unless a video codec reorders them."""
        stamp, frame_id = stamp_and_frame(message)
        if codec := _codec(message):
            return self._video_decoder(codec).feed(bytes(message.data), stamp, frame_id)
        decode = decode_image if hasattr(message, "step") else decode_compressed
        return [Picture(stamp, frame_id, partial(decode, message, self._contrast))]

    def flush(self) -> list[Picture]:
        """The pictures that a video codec still holds back after the last message."""
        video, self._video = self._video, None
        return video.flush() if video else []

    def _video_decoder(self, codec: str) -> "PacketDecoder":
        if self._video is None or self._video.codec != codec:
            require_pyav()
            from kbf_tracker.io.video.packets import PacketDecoder

            self._video = PacketDecoder(codec, self._contrast)
        return self._video


def stamp_and_frame(message: Any) -> tuple[int, str]:
    """An image message's stamp in nanoseconds and its frame id. Foxglove's have no header."""
    if hasattr(message, "header"):
        return header_stamp(message.header), message.header.frame_id
    return message.timestamp.sec * NANOSECONDS + message.timestamp.nanosec, message.frame_id


def _codec(message: Any) -> str | None:
    """FFmpeg's name for the video codec of a message, or None for a still image."""
    is_ffmpeg_packet = hasattr(message, "pts")
    name = (message.encoding if is_ffmpeg_packet else getattr(message, "format", "")).lower()
    known = (codec for codec, pattern in _CODEC_NAMES.items() if re.search(pattern, name))
    return next(known, name.partition(";")[0] or "unnamed" if is_ffmpeg_packet else None)
