"""A video file."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from kbf_tracker.io.images.picture import Picture
from kbf_tracker.io.libraries.extras import require_pyav
from kbf_tracker.io.sources.base import DEFAULT_FRAME_ID, DEFAULT_RATE, Frame, Source
from kbf_tracker.pipeline.stamps import NANOSECONDS

VIDEO_SUFFIXES = (".mp4", ".avi", ".mkv", ".mov", ".webm", ".m4v", ".mpg", ".mts")


class VideoSource(Source):
    """Whatever FFmpeg decodes, upright and with the file's own times."""

    def __init__(self, path: Path) -> None:
        require_pyav()
        from kbf_tracker.io.video.file import VideoFile

        self._file = VideoFile(path)
        self.name, self.length = str(path), self._file.length
        self.rate = self._file.rate or DEFAULT_RATE

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        period = round(NANOSECONDS / self.rate)
        stamp = -period
        for picture in self._file.pictures():
            # A bare H.264 stream has no times, and joined recordings may go back in theirs.
            stamp = picture.stamp if picture.stamp > stamp else stamp + period
            yield partial(_frame, picture, stamp)


def _frame(picture: Picture, stamp: int, number: int) -> Frame:
    return Frame(picture.pixels(), stamp, DEFAULT_FRAME_ID, number)
