"""What goes into the pipeline for each image, and what comes out."""

from typing import NamedTuple

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.body import Kinematics
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.location import Location
from kbf_tracker.core.space.rigid import Rigid
from kbf_tracker.pipeline.last_seen import LastSeen
from kbf_tracker.pipeline.settings import NodeSettings


class Frame(NamedTuple):
    """A uint8 BGR or grey image and its stamp in nanoseconds.

    `number` counts from zero, and also counts the frames that could not be decoded.
    """

    image: Array
    stamp: int
    frame_id: str
    number: int


class Objects(NamedTuple):
    """The filtered state in `frame_id` of each target whose distance is known, by id.

    If that is the fixed frame, `camera_pose` is the optical frame's pose in it.
    """

    frame_id: str
    kinematics: dict[int, Kinematics]
    camera_pose: Rigid | None = None


class Result(NamedTuple):
    """A frame's tracks.

    With a calibration there is a `camera`, whose optical frame is `frame_id`, and each track has
    a location under its id. `followed` is the id of the target that a robot should follow, or 0.
    `current` holds those of the `objects` that were seen recently enough to be acted on.
    `last_seen` is given while the followed target is not tracked.
    """

    frame: Frame
    tracks: list[Track]
    camera: Camera | None
    frame_id: str
    locations: dict[int, Location]
    followed: int
    objects: Objects
    seconds_unseen: dict[int, float]
    settings: NodeSettings
    last_seen: LastSeen | None = None

    @property
    def current(self) -> dict[int, Kinematics]:
        return {
            target_id: kinematics
            for target_id, kinematics in self.objects.kinematics.items()
            if self.seconds_unseen[target_id] <= self.settings.coast_time
        }
