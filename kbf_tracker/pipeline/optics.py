"""The CameraInfo and the depth image that belong to each frame."""

import re
from collections.abc import Callable
from typing import Any

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.depth import Depth
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.pipeline.calibration import camera_from_info
from kbf_tracker.pipeline.companion import Companion
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.stamps import NANOSECONDS

# What image_transport appends to the name of an image topic.
_TRANSPORT = re.compile(r"/(compressed|compressedDepth|ffmpeg|foxglove)$")
# Takes a subject that is the same whenever the problem is, and the details.
Warn = Callable[[str, str], object]

_DEPTH_STAMP_TOLERANCE = NANOSECONDS // 2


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
        # A baseline is measured from the origin of the calibration's frame.
        names = frame.frame_id, info.header.frame_id
        return camera, next(filter(None, names[::-1] if any(camera.origin) else names), "")

    def frame_id(self, frame: Frame) -> str:
        """The name of a frame's optical frame, as far as it is known before its calibration."""
        latest = self.infos.nearest
        return frame.frame_id or (latest[1].header.frame_id if latest else "")

    def sight(self, frame: Frame, camera: Camera) -> Sight:
        """The frame's geometry in the camera's own frame."""
        if self.depths.nearest is None:
            return Sight(camera, frame.stamp)
        stamp, (values, metres_per_unit) = self.depths.nearest
        if abs(stamp - frame.stamp) > _DEPTH_STAMP_TOLERANCE:
            offset = (stamp - frame.stamp) / NANOSECONDS
            self._warn(
                "not using depth", f"its nearest image is stamped {offset:+.2f} s from the frame"
            )
            return Sight(camera, frame.stamp)
        depth = Depth(values, metres_per_unit, stamp)
        return Sight(camera, frame.stamp, depth=depth, has_own_depth=self.depths.is_own(stamp))
