"""The messages of a robot that stands 1 m along odom's x, and sees a patch 2 m away.

There is a wall at 4 m. The depth camera is 6 cm right of the colour camera, and sees wider.
"""

from dataclasses import replace

import numpy as np
from recordings import (
    PERIOD,
    START,
    camera_info,
    depth_message,
    header,
    image_messages,
    images,
    true_box,
)

from kbf_tracker.io.bags.types import known_types
from kbf_tracker.pipeline.checks.effects import Topics
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stream import Pipeline

PICTURES = list(images(40))
LOOKING_AHEAD, UPRIGHT = (-0.5, 0.5, -0.5, 0.5), (0, 0, 0, 1)
BASELINE, WIDE_FOCAL, WIDE_SIZE = 0.06, 70.0, (72, 128)


def place(number):
    """Of the patch's middle, in the optical frame."""
    x, y, width, height = true_box(number)
    return np.array([(x + width / 2 - 64.5) / 50, (y + height / 2 - 48.5) / 50, 2.0])


def place_in_odom(number):
    x, y, z = place(number)
    return np.array([1 + z, -x, 0.5 - y])


def metres(number, focal=100.0, size=(96, 128), right=0.0):
    """The depth that a camera so far to the right sees."""
    rows, columns = np.indices(size)
    x, y = 2 * (columns - size[1] / 2) / focal + right, 2 * (rows - size[0] / 2) / focal
    centre = place(number)
    return np.where((abs(x - centre[0]) < 0.24) & (abs(y - centre[1]) < 0.2), 2.0, 4.0)


def in_frame(name, message):
    return replace(message, header=replace(message.header, frame_id=name))


def aligned_depth(number):
    return depth_message(number, metres(number))


def wide_depth(number, frame="wide"):
    return in_frame(frame, depth_message(number, metres(number, WIDE_FOCAL, WIDE_SIZE, BASELINE)))


def wide_info(number, frame="wide"):
    return in_frame(frame, camera_info(number, WIDE_FOCAL, WIDE_SIZE))


def transforms(number, *links):
    """Each link is a parent, a child, a translation and a quaternion."""
    store = known_types()

    def make(name, *fields):
        return store.types[f"geometry_msgs/msg/{name}"](*fields)

    def one(parent, child, shift, turn):
        vector, quaternion = (
            make("Vector3", *map(float, shift)),
            make("Quaternion", *map(float, turn)),
        )
        where = replace(header(number, store), frame_id=parent)
        return make("TransformStamped", where, child, make("Transform", vector, quaternion))

    return store.types["tf2_msgs/msg/TFMessage"]([one(*link) for link in links])


MOUNT = ("base_link", "optical", (0, 0, 0.5), LOOKING_AHEAD)
WIDE_MOUNT = ("optical", "wide", (BASELINE, 0, 0), UPRIGHT)


def odometry(number, x=1.0):
    return transforms(number, ("odom", "base_link", (x, 0, 0), UPRIGHT))


def recording(count=6, robot=""):
    """(topic, frame number, message) in order. The camera's driver ignores the namespace for TF."""
    yield f"{robot}/tf_static", 0, transforms(0, MOUNT, *[WIDE_MOUNT] * (not robot))
    if robot:
        yield "/tf_static", 0, transforms(0, WIDE_MOUNT)
    for topic, number, image in image_messages(PICTURES[:count], f"{robot}/color/image"):
        yield f"{robot}/tf", number, odometry(number)
        yield f"{robot}/color/camera_info", number, camera_info(number)
        yield f"{robot}/depth/camera_info", number, wide_info(number)
        yield f"{robot}/depth/image", number, wide_depth(number)
        yield topic, number, image


class Robot:
    """Feeds a pipeline. `warnings` holds the latest details by subject."""

    def __init__(self, asked=None, is_marked=True, **parameters):
        self.results, self.warnings = [], {}
        session = Session({"initial_boxes": true_box(0) * is_marked} | parameters)
        self.pipeline = Pipeline(
            session, self.results.append, self.warnings.__setitem__, "", asked or Topics()
        )

    def mount(self, *links):
        self.pipeline.add_transforms(transforms(0, *links), is_static=True)

    def show(self, number, frame="optical"):
        self.pipeline.add_frame(Frame(PICTURES[number], START + number * PERIOD, frame, number))

    def run(self, numbers=range(4), frame="optical", **messages):
        """Each keyword names one of the pipeline's `add_` methods, and makes its message."""
        for number in numbers:
            for name, make in ({"calibration": camera_info} | messages).items():
                if make and (message := make(number)) is not None:
                    getattr(self.pipeline, f"add_{name}")(message)
            self.show(number, frame)
        self.pipeline.finish()
        return self

    @property
    def said(self):
        return "\n".join(map(": ".join, self.warnings.items()))

    @property
    def positions(self):
        """Every position that was given out, measured or filtered."""
        measured = [one for r in self.results for one in r.locations.values() if one.has_position]
        filtered = [one for r in self.results for one in r.objects.kinematics.values()]
        return [one.position for one in measured + filtered]

    def error(self):
        """Of the last frame's filtered position, in metres."""
        result = self.results[-1]
        truth = place_in_odom if result.settings.fixed_frame else place
        return np.linalg.norm(result.current[1].position - truth(result.frame.number))


def assert_right(robot):
    assert robot.said == "" and robot.error() < 0.06, robot.said


def assert_withheld(robot, words):
    assert words in robot.said and not robot.positions, robot.said
    assert robot.results[-1].tracks[0].status == "tracking"
