"""The depth image that belongs to each frame, aligned as it comes or registered here."""

from typing import Any, NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.depth import Depth
from kbf_tracker.core.space.registration import RegisteredDepth
from kbf_tracker.core.space.rigid import IDENTITY
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.core.space.transforms import plain_frame
from kbf_tracker.pipeline.calibration import camera_from_info, decode_depth, is_same_shape
from kbf_tracker.pipeline.camera_infos import CameraInfos, Imager
from kbf_tracker.pipeline.checks.depth import check_unit, is_same_view
from kbf_tracker.pipeline.checks.watch import Watch
from kbf_tracker.pipeline.companion import MOST_BYTES, Companion
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.odometry import Odometry
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.stamps import LONGEST_LEAD, NANOSECONDS, header_stamp, to_seconds
from kbf_tracker.pipeline.topics import is_named_rectified

_OLDEST = NANOSECONDS // 2
_UNUSED = "not using depth"


class _Image(NamedTuple):
    values: Array
    metres_per_unit: float
    imager: Imager


class DepthImages:
    """`images` holds them, and `infos` the depth camera's own CameraInfo.

    `was_used` says whether any frame has had one, `used_own_info` whether any fitted a message of
    `infos`, and `was_registered` whether any was moved by TF. `lacks_transform` says that the last
    frame's could not be, for want of TF.
    """

    def __init__(self, topic: str, odometry: Odometry, others: CameraInfos, watch: Watch) -> None:
        self.images: Companion[_Image] = Companion()
        self.infos = CameraInfos()
        self.was_used = self.used_own_info = self.was_registered = self.lacks_transform = False
        self._is_rectified = is_named_rectified(topic)
        self._odometry, self._other_infos, self._watch = odometry, others, watch

    def add(self, message: Any) -> None:
        try:
            values, metres_per_unit = decode_depth(message)
        except ValueError as error:
            self._watch.warn("skipping depth", str(error))
            return
        imager = Imager(plain_frame(message.header.frame_id), (values.shape[1], values.shape[0]))
        image = _Image(values, metres_per_unit, imager)
        self.images.add(header_stamp(message.header), image, values.nbytes)

    def sight(self, frame: Frame, camera: Camera, frame_id: str, settings: NodeSettings) -> Sight:
        """The frame's geometry in its optical frame `frame_id`, with any depth that is sound."""
        self.infos.lacking, self.lacks_transform = None, False
        if (found := self._matched(frame)) is None:
            return Sight(camera, frame.stamp)
        stamp, image = found
        depth = Depth(image.values, settings.depth_unit or image.metres_per_unit, stamp)
        try:
            if not len(depth.overview):
                raise ValueError(
                    "its images are empty, as every value is zero or not finite: check the "
                    "depth camera's emitter and range"
                )
            check_unit(depth, is_stated=bool(settings.depth_unit))
            if not settings.depth_is_aligned:
                depth = self._aligned(depth, image.imager, frame, camera, frame_id, settings)
        except ValueError as error:
            self._watch.suspect(_UNUSED, str(error))
            return Sight(camera, frame.stamp)
        self.was_used = True
        return Sight(camera, frame.stamp, depth=depth, has_own_depth=self.images.is_own(stamp))

    def _matched(self, frame: Frame) -> tuple[int, _Image] | None:
        nearest, latest = self.images.nearest, self.images.latest
        if latest is None or (nearest and frame.stamp - nearest[0] <= _OLDEST):
            return nearest
        offset = latest[0] - frame.stamp
        if offset > 0:
            remedy = (
                f"it waits for {to_seconds(LONGEST_LEAD):g} s and {MOST_BYTES >> 20} MiB at most, "
                "so send the images sooner, or stamp both by one clock"
            )
        else:
            remedy = "restart the depth camera, send its images sooner, or stamp both by one clock"
        # Depth is ahead for a moment if it starts after the images, and arrives sooner.
        report = self._watch.suspect if offset > 0 else self._watch.warn
        stamped = f"its latest image is stamped {to_seconds(offset):+.2f} s from the frame"
        report(_UNUSED, f"{stamped}: {remedy}")
        return None

    def _aligned(
        self,
        depth: Depth,
        imager: Imager,
        frame: Frame,
        camera: Camera,
        frame_id: str,
        settings: NodeSettings,
    ) -> Depth:
        """The depth as the images' camera sees it, or a ValueError."""
        own = imager.frame_id or next(reversed(self.infos.frames), "")
        is_in_frame = not frame_id or own in map(plain_frame, ("", frame.frame_id, frame_id))
        own_info = self.infos.of(own, "")
        info = own_info or (None if is_in_frame else self._other_infos.of(own))
        try:
            if info is None:
                raise ValueError("it has no CameraInfo of its own")
            # In the images' own frame, it is rectified if they are.
            rectified = self._is_rectified or (is_in_frame and not camera.distortion)
            source = camera_from_info(info, imager.size, rectified)
        except ValueError as error:
            if is_in_frame and is_same_shape(imager.size, camera.size):
                return depth
            self.infos.lacking = None if is_in_frame else imager
            raise _unaligned(imager, Imager(frame_id, camera.size), error) from None
        self.used_own_info |= own_info is not None
        if is_in_frame and is_same_view(source, camera):
            return depth
        pose = IDENTITY
        if not is_in_frame:
            try:
                optical = self._odometry.optical_frame(own, depth.stamp, settings)
                pose = self._odometry.pose(optical, frame_id, depth.stamp, settings)
            except ValueError as error:
                self.lacks_transform = True
                raise _unaligned(imager, Imager(frame_id, camera.size), error) from None
            self.was_registered = True
        unit = depth.metres_per_unit
        return RegisteredDepth(depth.values, unit, depth.stamp, source=source, pose=pose)


def _unaligned(depth: Imager, colour: Imager, cause: ValueError) -> ValueError:
    one, other = ("{} x {} in {!r}".format(*size, name) for name, size in (depth, colour))
    return ValueError(
        f"it is {one} and the images are {other}, and {cause}. Give the aligned depth topic, or "
        "the depth camera's CameraInfo and TF; if it is aligned all the same, set depth_is_aligned"
    )
