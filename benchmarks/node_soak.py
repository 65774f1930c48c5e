"""A long run of the node with faults mixed in: it must live, and its memory must stay flat.

Run it as `scripts/env python benchmarks/node_soak.py [FRAMES]`.
"""

import random
import sys
from collections import Counter
from pathlib import Path

import cv2
import numpy as np
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image, PointCloud2
from tqdm import trange
from visualization_msgs.msg import MarkerArray

from kbf_msgs.msg import MixtureArray, ParticleCloudArray
from kbf_msgs.srv import RemoveTarget
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.ros.runtime.process import isolate, tune_for_large_images
from kbf_tracker.ros.runtime.spinning import ros_context
from kbf_tracker.ros.tracker.conversions import image_message

sys.path.append(str(Path(__file__).resolve().parents[1] / "test/ros"))
import lens
import pictures
from rig import started_rig

OUTPUTS = {
    "~/mixtures": MixtureArray,
    "~/particles": ParticleCloudArray,
    "~/overlay": Image,
    "~/markers": MarkerArray,
    "~/particle_cloud": PointCloud2,
    "~/picture": PointCloud2,
}
FAULT_EVERY = 25
MOST_TARGETS = 3
SWEEP = 90


class Soak:
    def __init__(self, rig):
        self.rig, self.random = rig, random.Random(0)
        self.scale, self.place, self.dark_frames, self.ids = 1.0, 0, 0, []
        self.outputs = [rig.listen(kind, name) for name, kind in OUTPUTS.items()]
        rig.publisher(CameraInfo, "camera_info").publish(lens.camera_info())

    def send(self, number):
        self.place = abs(number % (2 * SWEEP) - SWEEP)
        image = cv2.resize(pictures.frame(self.place), None, fx=self.scale, fy=self.scale)
        self.dark_frames = max(0, self.dark_frames - 1)
        tracks = self.rig.step(0 * image if self.dark_frames else image).tracks
        self.ids = [track.id for track in tracks]
        assert all(np.isfinite([*track.state, *track.covariance]).all() for track in tracks)
        for messages in self.outputs:
            messages.clear()

    def bad_frame(self):
        message = image_message(self.rig.header(), pictures.frame())
        setattr(message, *self.random.choice([("encoding", "?"), ("height", 999), ("width", 0)]))
        self.rig.camera.publish(message)
        self.rig.spin(0.005)

    def time_jump(self):
        self.rig.stamp = max(0, self.rig.stamp + self.random.randint(-100, 100) * 10**9)

    def new_target(self):
        if len(self.ids) == MOST_TARGETS:
            self.removed_target()
        assert self.rig.add(self.scale * np.array(pictures.true_box(self.place))).success

    def removed_target(self):
        if self.ids:
            gone = self.random.choice(self.ids)
            assert self.rig.call(RemoveTarget, "~/remove_target", id=gone).success

    def filter_switch(self):
        assert self.rig.set({"filter": self.random.choice(list(FILTERS))}).successful

    def covered_lens(self):
        self.dark_frames = FAULT_EVERY

    def camera_restart(self):
        self.scale = self.random.choice([0.5, 1.0, 1.5])
        self.rig.connect(qos=self.random.choice([10, qos_profile_sensor_data]))
        # The node looks for a change of reliability four times a second.
        self.rig.spin(0.3)
        self.rig.round_trip()


FAULTS = {
    Soak.bad_frame: 5,
    Soak.time_jump: 3,
    Soak.new_target: 3,
    Soak.removed_target: 3,
    Soak.filter_switch: 3,
    Soak.covered_lens: 1,
    Soak.camera_restart: 1,
}


def resident_megabytes(pid):
    """Private memory only: the shared-memory segments of DDS count as they are touched."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("RssAnon:")[1].split()[0]) / 1024


def main(frames=50_000):
    counts, memory = Counter(), []
    with started_rig({"object_width": 0.3}) as rig:
        soak = Soak(rig)
        for number in trange(int(frames), disable=None):
            soak.send(number)
            if number % FAULT_EVERY == 0:
                (fault,) = soak.random.choices(list(FAULTS), FAULTS.values())
                fault(soak)
                counts[fault.__name__.replace("_", " ")] += 1
                memory.append(resident_megabytes(rig.process.pid))
        assert "Traceback" not in rig.log
    print(f"{frames} frames answered; exit status {rig.process.returncode}")
    print(", ".join(f"{name}: {count}" for name, count in sorted(counts.items())))
    print("peak MB in each tenth:", *(f"{part.max():.1f}" for part in np.array_split(memory, 10)))


if __name__ == "__main__":
    isolate()
    tune_for_large_images()
    with ros_context():
        main(*sys.argv[1:])
