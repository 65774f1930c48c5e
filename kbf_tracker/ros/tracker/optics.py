"""A frame's result as the outputs see it."""

from typing import NamedTuple

from std_msgs.msg import Header

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.location import Location
from kbf_tracker.io.bags.messages import objects_frame, optics_of
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.ros.tracker.conversions import time_message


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
        locations = result.locations if result.camera else {}
        return cls(header, frame.image, *optics_of(result), locations, result)

    @property
    def tracks(self) -> list[Track]:
        return self.result.tracks

    @property
    def spatial_header(self) -> Header:
        return Header(stamp=self.header.stamp, frame_id=self.frame_id)

    @property
    def objects_header(self) -> Header:
        return Header(stamp=self.header.stamp, frame_id=objects_frame(self.result))
