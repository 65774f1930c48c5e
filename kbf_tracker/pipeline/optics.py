"""CameraInfo and depth, and what they add to a frame's tracks."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.location import (
    Location,
    distance_from_depth,
    distance_from_size,
    locate,
)
from kbf_tracker.pipeline.calibration import camera_from_info
from kbf_tracker.pipeline.companion import Companion
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.stamps import NANOSECONDS

# What image_transport appends to the name of an image topic.
_TRANSPORT = re.compile(r"/(compressed|compressedDepth|ffmpeg|foxglove)$")
# Takes a subject that is the same whenever the problem is, and the details.
Warn = Callable[[str, str], object]

_DEPTH_STAMP_TOLERANCE = NANOSECONDS // 5


def info_topic_beside(image_topic: str) -> str:
    """Where a camera that follows ROS's convention publishes its CameraInfo."""
    return _TRANSPORT.sub("", image_topic).rpartition("/")[0] + "/camera_info"


class Optics:
    """`infos` holds CameraInfo messages, and `depths` images with their metres per unit."""

    def __init__(self, image_topic: str, warn: Warn) -> None:
        self.infos: Companion[Any] = Companion()
        self.depths: Companion[tuple[Array, float]] = Companion()
        self._named_rectified = "rect" in (
            _TRANSPORT.sub("", image_topic).rpartition("/")[2].split("_")
        )
        self._warn = warn

    def camera(self, frame: Frame, settings: NodeSettings) -> tuple[Camera | None, str]:
        """The camera, if it is calibrated, and the name of its optical frame."""
        if self.infos.nearest is None:
            return None, frame.frame_id
        _, info = self.infos.nearest
        choice, (rows, columns) = settings.rectification, frame.image.shape[:2]
        rectified = self._named_rectified if choice == "auto" else choice == "rectified"
        try:
            camera = camera_from_info(info, (columns, rows), rectified)
        except ValueError as error:
            self._warn("no bearings", str(error))
            return None, frame.frame_id
        return camera, frame.frame_id or info.header.frame_id

    def locations(
        self, frame: Frame, tracks: Sequence[Track], camera: Camera, settings: NodeSettings
    ) -> dict[int, Location]:
        """Each track's bearing and, from depth or else a known size, its position, by id."""
        depth, locations = self._depth(frame) if tracks else None, {}
        for track in tracks:
            distance = None
            # The depth at a hidden target's place is that of whatever hides it.
            if track.status == "tracking":
                measured = distance_from_depth(track, camera, *depth) if depth else None
                distance = measured or distance_from_size(
                    track, camera, settings.object_width, settings.object_height
                )
            locations[track.id] = locate(track, camera, distance)
        return locations

    def _depth(self, frame: Frame) -> tuple[Array, float] | None:
        if self.depths.nearest is None:
            return None
        stamp, depth = self.depths.nearest
        if abs(stamp - frame.stamp) > _DEPTH_STAMP_TOLERANCE:
            offset = (stamp - frame.stamp) / NANOSECONDS
            self._warn(
                "not using depth", f"its nearest image is stamped {offset:+.2f} s from the frame"
            )
            return None
        return depth
