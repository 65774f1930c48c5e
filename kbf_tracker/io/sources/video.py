"""A video file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import cv2

from kbf_tracker.io.encodings import check_size
from kbf_tracker.io.sources.base import DEFAULT_FRAME_ID, DEFAULT_RATE, Frame, Source
from kbf_tracker.pipeline.stamps import NANOSECONDS

VIDEO_SUFFIXES = (".mp4", ".avi", ".mkv", ".mov", ".webm", ".m4v", ".mpg")


class VideoSource(Source):
    """Whatever OpenCV decodes, with the file's own times."""

    def __init__(self, path: Path) -> None:
        self.name, self._path = str(path), path
        with self._opened() as capture:
            width, height = cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT
            check_size(int(capture.get(width)), int(capture.get(height)))
            rate = capture.get(cv2.CAP_PROP_FPS)
            self.rate = rate if rate > 0 else DEFAULT_RATE
            self.length = max(0, int(capture.get(cv2.CAP_PROP_FRAME_COUNT)))

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        period = round(NANOSECONDS / self.rate)
        stamp = -period
        with self._opened() as capture:
            while (image := capture.read()[1]) is not None:
                declared = round(capture.get(cv2.CAP_PROP_POS_MSEC) * 1e6)
                # Older OpenCV gives the last few frames the time zero.
                stamp = declared if declared > stamp else stamp + period
                yield partial(Frame, image, stamp, DEFAULT_FRAME_ID)

    @contextmanager
    def _opened(self) -> Iterator[cv2.VideoCapture]:
        capture = cv2.VideoCapture(str(self._path.absolute()))
        try:
            # FFmpeg would play a text file as a video of its letters.
            if not capture.isOpened() or self._path.suffix.lower() == ".txt":
                raise ValueError(
                    f"cannot read {self.name} as a video: give a video, a bag or a folder of frames"
                )
            yield capture
        finally:
            capture.release()
