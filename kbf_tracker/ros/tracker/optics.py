"""CameraInfo and depth, and what they add to a frame's tracks."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.location import (
    Distance,
    Location,
    distance_from_depth,
    distance_from_size,
    locate,
)
from kbf_tracker.io.calibration import camera_from_info, decode_depth
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import NANOSECONDS, header_stamp
from kbf_tracker.ros.runtime.connections import Connections

# Without a calibration nothing lies truly in the optical frame. RViz's config starts in this one.
PICTURE_FRAME = "kbf_picture"

_DEPTH_IMAGES_KEPT = 5
_DEPTH_STAMP_TOLERANCE = NANOSECONDS // 5
_WARNING_SECONDS = 30


class View(NamedTuple):
    """An image with its header, and its camera, which stands at the origin of `frame_id`."""

    header: Header
    image: Array
    camera: Camera
    frame_id: str
    locations: dict[int, Location]

    @property
    def spatial_header(self) -> Header:
        return Header(stamp=self.header.stamp, frame_id=self.frame_id)


class Optics:
    """Listens to `camera_info` (beside the image, unless remapped) and to `depth`."""

    def __init__(self, connections: Connections, session: Session, image_topic: str) -> None:
        node, self._log = connections.node, connections.log
        self.latest: View | None = None
        self._session = session
        self._info: CameraInfo | None = None
        self._depths: deque[tuple[int, Array, float]] = deque(maxlen=_DEPTH_IMAGES_KEPT)

        folder, _, leaf = image_topic.removesuffix("/compressed").rpartition("/")
        self._named_rectified = "rect" in leaf.split("_")
        unmapped = node.resolve_topic_name("camera_info", only_expand=True)
        is_remapped = node.resolve_topic_name("camera_info") != unmapped
        info = "camera_info" if is_remapped else f"{folder}/camera_info"
        self._info_topic = connections.sensor([CameraInfo], info, self._on_info, latched=True)
        self._depth_topic = connections.sensor([Image], "depth", self._on_depth)

    def look(self, header: Header, image: Array, tracks: Sequence[Track]) -> View:
        """The view of a frame, with each track's location if the camera is calibrated."""
        # What was sent along with this frame may have come while it was tracked.
        self._info_topic.poll()
        self._depth_topic.poll()
        size = image.shape[1], image.shape[0]
        camera = self._calibrated_camera(size)
        if camera is None or self._info is None:
            self.latest = View(header, image, Camera.nominal(*size), PICTURE_FRAME, {})
        else:
            frame_id = header.frame_id or self._info.header.frame_id or PICTURE_FRAME
            locations = {
                track.id: locate(track, camera, self._distance(track, camera, header))
                for track in tracks
            }
            self.latest = View(header, image, camera, frame_id, locations)
        return self.latest

    def _calibrated_camera(self, size: tuple[int, int]) -> Camera | None:
        if self._info is None:
            return None
        choice = self._session.settings.rectification
        rectified = self._named_rectified if choice == "auto" else choice == "rectified"
        try:
            return camera_from_info(self._info, size, rectified)
        except ValueError as error:
            self._log.warning(f"no bearings: {error}", throttle_duration_sec=_WARNING_SECONDS)
            return None

    def _distance(self, track: Track, camera: Camera, header: Header) -> Distance | None:
        # The depth at a hidden target's place is that of whatever hides it.
        if track.status != "tracking":
            return None
        settings = self._session.settings
        return self._measured(track, camera, header_stamp(header)) or distance_from_size(
            track, camera, settings.object_width, settings.object_height
        )

    def _measured(self, track: Track, camera: Camera, stamp: int) -> Distance | None:
        if not self._depths:
            return None
        taken, depth, unit = min(reversed(self._depths), key=lambda kept: abs(kept[0] - stamp))
        if abs(taken - stamp) > _DEPTH_STAMP_TOLERANCE:
            self._log.warning(
                f"the nearest image on {self._depth_topic.name} is stamped "
                f"{(taken - stamp) / NANOSECONDS:+.2f} s from the frame, so it is not used",
                throttle_duration_sec=_WARNING_SECONDS,
            )
            return None
        return distance_from_depth(track, camera, depth, unit)

    def _on_info(self, message: CameraInfo) -> None:
        self._info = message

    def _on_depth(self, message: Image) -> None:
        try:
            self._depths.append((header_stamp(message.header), *decode_depth(message)))
        except ValueError as error:
            self._log.error(f"skipping depth: {error}", throttle_duration_sec=_WARNING_SECONDS)
