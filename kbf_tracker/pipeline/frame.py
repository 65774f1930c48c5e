"""What goes into the pipeline for each image, and what comes out."""

from typing import NamedTuple

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.location import Location


class Frame(NamedTuple):
    """A uint8 BGR or grey image and its stamp in nanoseconds.

    `number` counts from zero, and also counts the frames that could not be decoded.
    """

    image: Array
    stamp: int
    frame_id: str
    number: int


class Result(NamedTuple):
    """A frame's tracks.

    With a calibration there is a `camera`, whose optical frame is `frame_id`, and each track has
    a location under its id. `followed` is the id of the target that a robot should follow, or 0.
    """

    frame: Frame
    tracks: list[Track]
    camera: Camera | None
    frame_id: str
    locations: dict[int, Location]
    followed: int
