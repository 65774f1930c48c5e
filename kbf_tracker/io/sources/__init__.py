"""Frames from bags, videos and folders, streamed in constant memory."""

from pathlib import Path

from kbf_tracker.io.bags.files import is_bag
from kbf_tracker.io.files.frame_files import IMAGE_SUFFIXES
from kbf_tracker.io.libraries.extras import require_rosbags
from kbf_tracker.io.sources.base import Frame, Source
from kbf_tracker.io.sources.folder import FolderSource
from kbf_tracker.io.sources.video import VideoSource

__all__ = ["Frame", "Source", "open_source"]


def open_source(path: str | Path, topic: str | None = None, depth: str | None = None) -> Source:
    """The frames at a path, or a ValueError.

    A bag needs no `topic` if it has one image topic, not counting the one named `depth`.
    """
    path = Path(path).expanduser()
    if not path.exists():
        raise ValueError(f"{path} does not exist: give a bag, a video or a folder of frames")
    if is_bag(path):
        require_rosbags()
        from kbf_tracker.io.bags.reader import Bag
        from kbf_tracker.io.sources.bag import BagSource

        return BagSource(Bag(path), topic, depth)
    is_images = path.is_dir() or path.suffix.lower() in IMAGE_SUFFIXES
    return FolderSource(path) if is_images else VideoSource(path)
