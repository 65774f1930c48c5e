"""The node with `people` at 30 Hz over DDS: how many frames it answers within a frame period.

Run it as `scripts/env python benchmarks/node_crowd.py CROWD [SECONDS]`, on an idle machine.
"""

import sys
from pathlib import Path

import cv2
import numpy as np
from crowds import FULL_RATE, Crowd
from node_rate import RATE, percentiles, started_rig, stream

from kbf_tracker.pipeline.threads import limit_threads
from kbf_tracker.ros.runtime.process import isolate, tune_for_large_images
from kbf_tracker.ros.runtime.spinning import ros_context

SIZE = 640, 480


def main(folder, seconds=30):
    crowd, count = Crowd(Path(folder), FULL_RATE), RATE * int(seconds)
    frames = [cv2.resize(image, SIZE) for image in crowd.images()]
    trial = max((own for own in crowd.trials() if not own.start), key=lambda own: own.stop)
    factors = np.divide(SIZE, next(crowd.images()).shape[1::-1])
    box = crowd.boxes[trial.target][0] * np.tile(factors, 2)
    with started_rig({"apply_preset": "people", "initial_boxes": box.tolist()}) as rig:
        answers, latencies, cpu = stream(rig, frames, count)
    in_time = np.sum(np.array(latencies) <= 1000 / RATE)
    people = np.mean([sum(t.status == "tracking" for t in one.tracks) for one in answers])
    print(f"{in_time} of {count} frames were answered in time, with {people:.1f} people tracked")
    print(f"latency: median, 99%: {percentiles(latencies)} ms; CPU a frame: {cpu:.1f} ms")


if __name__ == "__main__":
    limit_threads()
    tune_for_large_images()
    isolate()
    with ros_context():
        main(*sys.argv[1:])
