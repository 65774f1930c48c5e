"""Carries a box through the frames that passed while it was being dragged."""

from typing import Any

import cv2

from kbf_tracker import Box, Tracker
from kbf_tracker.core.arrays import Array
from kbf_tracker.pipeline.stamps import header_stamp, to_seconds

# So few that tracking through them takes less time than the node's history covers.
_MOST_FRAMES = 128


class PassedFrames:
    """The frames since a drag began, as JPEG. The longer it lasts, the fewer a second are kept."""

    def __init__(self) -> None:
        self._frames: list[tuple[Any, Array]] = []
        self._count, self._stride = 0, 1

    def add(self, header: Any, image: Array) -> None:
        """Keep a frame. The newest is kept in any case, until the next comes."""
        if (self._count - 1) % self._stride:
            self._frames.pop()
        if len(self._frames) == _MOST_FRAMES:
            self._frames, self._stride = self._frames[::2], 2 * self._stride
        self._frames.append((header, cv2.imencode(".jpg", image)[1]))
        self._count += 1

    def carry(self, box: Box) -> tuple[Box, Any]:
        """A box of the first frame in the last, with that one's header, or a ValueError."""
        frames = (
            (cv2.imdecode(data, cv2.IMREAD_COLOR), to_seconds(header_stamp(header)))
            for header, data in self._frames
        )
        tracker, (image, stamp) = Tracker(), next(frames)
        tracker.add(image, box, stamp, later_frames=frames)  # type: ignore[arg-type]
        (track,) = tracker.tracks
        if track.status != "tracking":
            raise ValueError("The target has gone out of sight since the drag began: try again.")
        return track.box, self._frames[-1][0]
