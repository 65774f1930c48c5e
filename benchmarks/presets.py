"""Each preset's CPU time a frame beside CSRT's, for one target in the generated 640 x 480 scene."""

import time
from itertools import islice
from pathlib import Path

import numpy as np

from kbf_tracker import Box
from kbf_tracker.cli.table import format_table
from kbf_tracker.evaluation.followers import Baseline, OurFollower
from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.io.boxes import Mark
from kbf_tracker.io.configuration.parameter_file import read_parameters
from kbf_tracker.pipeline.threads import limit_threads

FRAMES = 120
PRESETS = sorted((Path(__file__).parents[1] / "config").glob("*.yaml"))


def main():
    limit_threads()
    scene = Scene()
    first, *frames = islice(scene, FRAMES)
    followers = {"CSRT": Baseline("csrt")}
    for path in PRESETS:
        try:
            followers[path.stem] = OurFollower(read_parameters(path).tracker, 0)
        except ValueError as missing:
            print(f"{path.stem} is left out: {missing}")
    seconds = {name: [] for name in followers}
    for follower in followers.values():
        follower.add(first, Mark(1, Box(*scene.boxes[0])))
    # Taking turns puts all under the same load.
    for frame in frames:
        for name, follower in followers.items():
            start = time.thread_time()
            follower.update(frame)
            seconds[name].append(time.thread_time() - start)
    means = {name: np.mean(each) for name, each in seconds.items()}
    rows = [
        [name, f"{1000 * mean:.1f}", f"{mean / means['CSRT']:.2f}"] for name, mean in means.items()
    ]
    print(format_table([["preset", "ms a frame", "share of CSRT's"], *rows]))


if __name__ == "__main__":
    main()
