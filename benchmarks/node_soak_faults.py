"""What node_soak.py does to the node between two frames."""

import math
import random
from array import array

from node_soak_sensors import detections_message
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CompressedImage, Image

from kbf_msgs.srv import LoadTargets, RemoveTarget, SaveTargets
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.pipeline.stamps import NANOSECONDS

MOST_TARGETS = 4


class Faults:
    """Each public method is a fault. `ids` are the node's targets after the last frame."""

    def __init__(self, sensors, folder, seed):
        self.ids = []
        self._sensors, self._rig, self._random = sensors, sensors.rig, random.Random(seed)
        self._saved, self._damaged = folder / "targets.json", folder / "damaged.json"

    def bad_frame(self):
        """For H.264 it is a packet that is cut off or lost, and the next key frame ends that."""
        message = self._sensors.image()
        if isinstance(message, Image):
            flaws = [("encoding", "?"), ("height", 999), ("width", 0)]
            setattr(message, *self._random.choice(flaws))
        else:
            message.data = message.data[: self._random.choice([0, 5, len(message.data) // 2])]
        for one in (message, self._sensors.image()):
            self._rig.camera.publish(self._stamped(one))
        self._sensors.encoder = None
        self._rig.spin(0.005)

    def camera_restart(self):
        sensors, choose = self._sensors, self._random.choice
        sensors.scale, sensors.form = choose([0.5, 1.0, 1.5]), choose(["raw", "jpeg", "h264"])
        sensors.encoder = None
        kind = Image if sensors.form == "raw" else CompressedImage
        self._rig.connect(kind, qos=choose([10, qos_profile_sensor_data]))
        # The node looks for a change of reliability ten times a second.
        self._rig.spin(0.3)
        self._rig.round_trip()

    def time_jump(self):
        self._rig.stamp = max(0, self._rig.stamp + self._random.randint(-100, 100) * NANOSECONDS)

    def sensor_failure(self):
        self._sensors.failing = {self._random.choice(["lens", "depth", "odometry", "detector"])}

    def bad_depth(self):
        message = self._sensors.depth(self._rig.header())
        values = [math.nan, math.inf, -math.inf, -1, 0, 1e-30, 1e30, 2]
        noise = array("f", self._random.choices(values, k=message.width * message.height))
        flaws = [
            ("encoding", "rgb8"),
            ("height", 7),
            ("step", 0),
            ("data", array("B", bytes(noise))),
        ]
        setattr(message, *self._random.choice(flaws))
        self._sensors.depths.publish(message)
        self._rig.step(self._sensors.image(), self._rig.stamp)

    def odometry_jump(self):
        self._sensors.odometry_x = self._random.uniform(-50, 50)

    def bad_transform(self):
        message = self._sensors.transform(self._rig.header())
        (link,) = message.transforms
        flaws = [
            (link.transform.translation, "x", math.nan),
            (link.transform.translation, "z", 1e30),
            (link.transform.rotation, "w", 0.0),
            (link.header, "frame_id", link.child_frame_id),
            (link.header, "frame_id", "elsewhere"),
        ]
        setattr(*self._random.choice(flaws))
        self._sensors.transforms.publish(message)
        self._rig.step(self._sensors.image(), self._rig.stamp)

    def late_detections(self):
        self._sensors.detector_lag = self._random.choice([0, 1, 6, 30, 150])

    def wrong_detections(self):
        clutter = [[self._random.uniform(-20, 200) for _ in range(4)] for _ in range(20)]
        absurd = [(math.nan, 0, 9, 9), (0, 0, math.inf, 9), (1e9, 1e9, 9, 9), (-1e6, 0, 1e7, 1e7)]
        boxes = self._random.choice([clutter, absurd, []])
        self._sensors.detections.publish(detections_message(self._rig.header(), boxes))
        self._rig.step(self._sensors.image(), self._rig.stamp)

    def new_target(self):
        self._make_room()
        assert self._rig.add(self._sensors.box).success

    def removed_target(self):
        if self.ids:
            gone = self.ids.pop(self._random.randrange(len(self.ids)))
            assert self._rig.call(RemoveTarget, "~/remove_target", id=gone).success

    def saved_targets(self):
        answer = self._rig.call(SaveTargets, "~/save_targets", path=str(self._saved))
        assert sorted(answer.ids) == sorted(self.ids), answer.message

    def loaded_targets(self):
        if self._saved.exists():
            answer = self._rig.call(LoadTargets, "~/load_targets", path=str(self._saved))
            assert answer.success, answer.message
            self.ids += answer.ids
            self._make_room()

    def damaged_targets(self):
        whole = self._saved.read_bytes() if self._saved.exists() else b"{}"
        self._damaged.write_bytes(whole[: len(whole) // 2])
        assert not self._rig.call(LoadTargets, "~/load_targets", path=str(self._damaged)).success

    def filter_switch(self):
        assert self._rig.set({"filter": self._random.choice(list(FILTERS))}).successful

    def _make_room(self):
        while len(self.ids) >= MOST_TARGETS:
            self.removed_target()

    def _stamped(self, message):
        message.header = self._rig.header()
        return message
