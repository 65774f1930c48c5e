"""Frames to a video file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.atomic import replacing

CODECS = {".mp4": "mp4v", ".avi": "MJPG"}


@contextmanager
def write_video(path: Path, rate: float) -> Iterator[Callable[[Array], None]]:
    """A function that appends a BGR frame. All frames are scaled to the size of the first."""
    if path.suffix.lower() not in CODECS:
        raise ValueError(f"cannot write the video {path}: end its name in {' or '.join(CODECS)}")
    codec = int.from_bytes(CODECS[path.suffix.lower()].encode(), "little")
    writer = cv2.VideoWriter()
    size: tuple[int, int] | None = None

    def append(frame: Array) -> None:
        nonlocal size
        if size is None:
            size = frame.shape[1], frame.shape[0]
            # MPEG-4 refuses a rate that is no simple fraction.
            if not writer.open(str(draft), codec, min(max(round(rate, 2), 1), 240), size):
                raise ValueError(f"this OpenCV cannot write {path}: try an .avi file")
        writer.write(frame if frame.shape[1::-1] == size else cv2.resize(frame, size))

    with replacing(path) as draft:
        try:
            yield append
        finally:
            writer.release()
        if size is None:
            raise ValueError(f"there is no frame to write to {path}")
        # OpenCV says nothing when a write fails, but the count is written last.
        if cv2.VideoCapture(str(draft)).get(cv2.CAP_PROP_FRAME_COUNT) < 1:
            raise ValueError(f"could not finish {path}: check that its disk has room")
