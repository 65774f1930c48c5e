"""Squares in a room, seen by a camera that turns and slides. The world's axes are its first."""

from typing import NamedTuple

import numpy as np
from recordings import PERIOD, START, camera_info, depth_message, header
from scipy.spatial.transform import Rotation
from stage import RED, SIDE, show

from kbf_tracker.io.bags.types import known_types
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stream import Pipeline

FOCAL, SIZE, CENTRE = 200.0, (180, 240), np.array([120.5, 90.5])
# At this place a square has its own size in pixels, and this box.
AHEAD = np.array([0.0, 0.0, 2.0])
BOX = (*(CENTRE - SIDE / 2).tolist(), SIDE, SIDE)
SECONDS = PERIOD / 1e9


class Eye(NamedTuple):
    yaw: float = 0.0
    x: float = 0.0

    @property
    def turn(self):
        return Rotation.from_rotvec([0, self.yaw, 0])


STILL = Eye()


def picture(eye, places):
    """The image and the depth in metres of red squares at these places."""
    depth, drawn = np.full(SIZE, 6.0), []
    for place in places:
        x, y, z = eye.turn.inv().apply(np.subtract(place, (eye.x, 0, 0)))
        if z > 0.5:
            corner = CENTRE + FOCAL * np.array([x, y]) / z - SIDE / 2
            (left, top), (right, bottom) = np.round([corner, corner + SIDE]).clip(0).astype(int)
            depth[top:bottom, left:right] = z
            drawn.append((RED, corner))
    return show(*drawn), depth


def transform(number, eye, shift=(0, 0, 0)):
    types = known_types().types
    where = header(number, known_types())
    where.frame_id = "odom"
    pose = types["geometry_msgs/msg/Transform"](
        types["geometry_msgs/msg/Vector3"](*np.add((eye.x, 0.0, 0.0), shift).tolist()),
        types["geometry_msgs/msg/Quaternion"](*eye.turn.as_quat().tolist()),
    )
    link = types["geometry_msgs/msg/TransformStamped"](where, "optical", pose)
    return types["tf2_msgs/msg/TFMessage"]([link])


class Room:
    """Feeds a pipeline, whose first target is the square `AHEAD`."""

    def __init__(self, **parameters):
        self.results, self.warnings, self.number = [], [], 0
        self.session = Session({"initial_boxes": BOX} | parameters)
        self.pipeline = Pipeline(
            self.session, self.results.append, lambda *words: self.warnings.append(": ".join(words))
        )
        self.pipeline.add_calibration(camera_info(0, FOCAL, SIZE))

    def step(self, *places, eye=STILL, with_tf=True, shift=(0, 0, 0), depth=lambda own: own):
        """The next frame's result. `depth` may change the depth image, or withhold it."""
        image, metres = picture(eye, places)
        if with_tf:
            self.pipeline.add_transforms(transform(self.number, eye, shift))
        if (metres := depth(metres)) is not None:
            self.pipeline.add_depth(depth_message(self.number, metres))
        self.pipeline.add_frame(Frame(image, START + self.number * PERIOD, "optical", self.number))
        self.pipeline.flush()
        self.number += 1
        return self.results[-1]
