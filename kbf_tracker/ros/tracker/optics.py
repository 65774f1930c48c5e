"""A frame's result as the outputs see it."""

from typing import NamedTuple

from std_msgs.msg import Header

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.location import Location
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.ros.tracker.conversions import time_message

# Without a calibration nothing lies truly in the optical frame. RViz's config starts in this one.
PICTURE_FRAME = "kbf_picture"


class View(NamedTuple):
    """An image with its header, and its camera, which stands at the origin of `frame_id`."""

    header: Header
    image: Array
    camera: Camera
    frame_id: str
    locations: dict[int, Location]
    result: Result

    @classmethod
    def of(cls, result: Result) -> "View":
        frame = result.frame
        header = Header(stamp=time_message(frame.stamp), frame_id=frame.frame_id)
        if result.camera is None:
            rows, columns = frame.image.shape[:2]
            return cls(
                header, frame.image, Camera.nominal(columns, rows), PICTURE_FRAME, {}, result
            )
        frame_id = result.frame_id or PICTURE_FRAME
        return cls(header, frame.image, result.camera, frame_id, result.locations, result)

    @property
    def tracks(self) -> list[Track]:
        return self.result.tracks

    @property
    def spatial_header(self) -> Header:
        return Header(stamp=self.header.stamp, frame_id=self.frame_id)

    @property
    def objects_header(self) -> Header:
        objects = self.result.objects
        frame_id = objects.frame_id if objects.camera_pose else self.frame_id
        return Header(stamp=self.header.stamp, frame_id=frame_id)
