"""The calibrated camera, and its optical frame, that belong to each frame."""

from contextlib import suppress

from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.transforms import plain_frame
from kbf_tracker.pipeline.calibration import camera_from_info, has_baseline
from kbf_tracker.pipeline.camera_infos import CameraInfos, Imager
from kbf_tracker.pipeline.checks.watch import Watch
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.odometry import Odometry
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.topics import is_named_rectified

_UNUSED = "no bearings or positions"


class Optics:
    """`infos` holds the CameraInfo messages."""

    def __init__(self, image_topic: str, odometry: Odometry, watch: Watch) -> None:
        self.infos = CameraInfos()
        self._named_rectified = is_named_rectified(image_topic)
        self._odometry, self._watch = odometry, watch

    def camera(self, frame: Frame, settings: NodeSettings) -> tuple[Camera | None, str]:
        """The camera, if it is calibrated and sound, and the name of its optical frame."""
        choice, (rows, columns) = settings.rectification, frame.image.shape[:2]
        self.infos.lacking = Imager(frame.frame_id, (columns, rows))
        own_frames = frame.frame_id, self.frame_id(frame, settings), ""
        # Another camera's is the last resort, so that it can be named.
        if (info := self.infos.of(*own_frames, *reversed(self.infos.frames))) is None:
            return None, frame.frame_id
        rectified = self._named_rectified if choice == "auto" else choice == "rectified"
        try:
            name, stated = frame.frame_id, info.header.frame_id
            # A baseline is measured from the origin of the calibration's frame.
            if not name or (stated and has_baseline(info)):
                name = stated
            elif plain_frame(stated) not in map(plain_frame, own_frames):
                raise ValueError(
                    f"CameraInfo is of the frame {stated!r} and the images are of {name!r}: give "
                    f"their own camera_info topic, or if it is theirs set optical_frame to {stated}"
                )
            camera = camera_from_info(info, (columns, rows), rectified)
            self.infos.lacking = None
            return camera, self._optical(name, frame.stamp, settings)
        except ValueError as error:
            self._watch.suspect(_UNUSED, str(error))
            return None, frame.frame_id

    def frame_id(self, frame: Frame, settings: NodeSettings) -> str:
        """The name of a frame's optical frame, as far as it is known before its calibration."""
        name = frame.frame_id or next(reversed(self.infos.frames), "")
        with suppress(ValueError):
            name = self._optical(name, frame.stamp, settings)
        return name

    def _optical(self, name: str, stamp: int, settings: NodeSettings) -> str:
        return settings.optical_frame or self._odometry.optical_frame(name, stamp, settings)
