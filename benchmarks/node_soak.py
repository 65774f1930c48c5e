"""A long run of the node with faults mixed in: it must live, and its memory must stay flat.

Run it as `scripts/env python benchmarks/node_soak.py [FRAMES [SEED]]`. Without vision_msgs it
leaves out the detections, and says so.
"""

import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from sensor_msgs.msg import Image, PointCloud2
from std_srvs.srv import Trigger
from tqdm import trange
from visualization_msgs.msg import MarkerArray

from kbf_msgs.msg import MixtureArray, ObjectArray, ParticleCloudArray
from kbf_tracker.ros.runtime.process import isolate, tune_for_large_images
from kbf_tracker.ros.runtime.spinning import ros_context

sys.path.append(str(Path(__file__).resolve().parents[1] / "test/ros"))
from node_soak_faults import MOST_TARGETS, Faults
from node_soak_sensors import TARGET_DISTANCE, Detection2DArray, Sensors
from rig import started_rig

SETTINGS = {"fixed_frame": "odom", "object_width": 0.3, "detection_targets": MOST_TARGETS}
OUTPUTS = {
    "~/mixtures": MixtureArray,
    "~/particles": ParticleCloudArray,
    "~/overlay": Image,
    "~/markers": MarkerArray,
    "~/particle_cloud": PointCloud2,
    "~/picture": PointCloud2,
    "~/detections": Detection2DArray,
}
FAULT_EVERY = 25
FAULTS = [name for name in vars(Faults) if not name.startswith("_")]


class Soak:
    def __init__(self, rig):
        self.rig, self.sensors, self.frames = rig, Sensors(rig), Counter()
        self._objects = rig.listen(ObjectArray, "~/objects")
        self._outputs = [rig.listen(kind, name) for name, kind in OUTPUTS.items() if kind]

    def step(self, number):
        """Every number in the answer must be finite. Returns its ObjectArray."""
        tracks, answer = self.sensors.step(number), self.rig.latest(self._objects)
        numbers = [value for track in tracks for value in (*track.state, *track.covariance)]
        for one in answer.objects:
            place = one.pose.pose.position
            numbers += [place.x, place.y, place.z, *one.pose.covariance, *one.twist.covariance]
        assert np.isfinite(numbers).all(), answer
        seen = [one for one in answer.objects if one.status == "tracking"]
        self.frames[f"in {self.sensors.form}"] += 1
        self.frames["with a tracked target"] += bool(seen)
        self.frames["with a detected one"] += any(one.label for one in seen)
        self.frames["in odom"] += answer.header.frame_id == "odom"
        for messages in (self._objects, *self._outputs):
            messages.clear()
        return answer

    def check_recovery(self):
        """After all the faults, a new target must be found where it is."""
        self.sensors.failing = {"detector"}
        assert self.rig.set({"filter": "kbf"}).successful
        for number in range(60):
            answer = self.step(number)
            if number == 30:
                assert self.rig.call(Trigger, "~/clear_targets").success
                assert self.rig.add(self.sensors.box).success
        (target,) = answer.objects
        assert (answer.header.frame_id, target.status) == ("odom", "tracking"), answer
        assert abs(target.pose.pose.position.z - TARGET_DISTANCE) < 0.1, answer


def resident_megabytes(pid):
    """Private memory only: the shared-memory segments of DDS count as they are touched."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("RssAnon:")[1].split()[0]) / 1024


def main(frames=10_000, seed=0):
    names = [name for name in FAULTS if Detection2DArray or "detections" not in name]
    choose, counts, memory = random.Random(seed).choice, Counter(), []
    with started_rig(SETTINGS) as rig, tempfile.TemporaryDirectory() as folder:
        soak = Soak(rig)
        faults = Faults(soak.sensors, Path(folder), seed + 1)
        for number in trange(frames, disable=None):
            faults.ids = [one.id for one in soak.step(number).objects]
            if number % FAULT_EVERY == 0:
                soak.sensors.failing, name = set(), choose(names)
                getattr(faults, name)()
                counts[name.replace("_", " ")] += 1
                memory.append(resident_megabytes(rig.process.pid))
        summary = listed(soak.frames)
        soak.check_recovery()
        assert "Traceback" not in rig.log and "Warning:" not in rig.log, rig.log
    print(f"{frames} frames answered; exit status {rig.process.returncode}")
    print(f"frames {summary}")
    print(listed(counts), *[] if Detection2DArray else ["(no detections: vision_msgs is missing)"])
    tenths = np.array_split(memory, min(10, len(memory)))
    print("peak MB in each tenth:", *(f"{part.max():.1f}" for part in tenths))


def listed(counts):
    return ", ".join(f"{name}: {count}" for name, count in sorted(counts.items()))


if __name__ == "__main__":
    isolate()
    tune_for_large_images()
    with ros_context():
        main(*map(int, sys.argv[1:]))
