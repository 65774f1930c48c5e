"""Frames to a video file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.files.atomic import StoppedEarly, replacing
from kbf_tracker.io.libraries.extras import require_pyav
from kbf_tracker.io.libraries.paths import plain_path

CODECS = {".mp4": "H.264", ".avi": "Motion JPEG"}


@contextmanager
def write_video(path: Path, rate: float) -> Iterator[Callable[[Array], None]]:
    """A function that appends a BGR frame. All frames are scaled to the size of the first."""
    suffix = path.suffix.lower()
    if suffix not in CODECS:
        raise ValueError(f"cannot write the video {path}: end its name in {' or '.join(CODECS)}")
    require_pyav()
    from kbf_tracker.io.video.encoder import encoding

    with (
        replacing(path) as draft,
        plain_path(draft) as plain,
        encoding(plain, rate, str(path)) as encoder,
    ):
        try:
            yield encoder.append
        except StoppedEarly:
            encoder.finish()
            raise
        if not encoder.count:
            raise ValueError(f"there is no frame to write to {path}")
        encoder.finish()
