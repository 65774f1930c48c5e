"""The CPU time of `people` with its networks, against one pass of its detector in every frame."""

import argparse
import time
from pathlib import Path

import numpy as np
from crowds import FULL_RATE, Crowd

from kbf_tracker import Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.core.association.tiling import looks_at
from kbf_tracker.core.targets.config import Config
from kbf_tracker.io.configuration.parameter_file import read_parameters
from kbf_tracker.pipeline.threads import limit_threads

PASS_PERIOD = 5


def timed(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def seconds_of(crowd, parameters):
    """The means for a bare pass, for nobody marked, and with the longest trial's person marked."""
    detector, passes, unmarked, marked = Config(parameters).detector, [], [], []
    trackers = Tracker(parameters=parameters), Tracker(parameters=parameters)
    trial = max(crowd.trials(), key=lambda own: own.stop - own.start)
    for number, image in enumerate(crowd.images()):
        stamp = crowd.stamps[number]
        if not number % PASS_PERIOD:
            canvas = looks_at(image.shape[:2], detector.size)[0].canvas(image, detector.size)
            passes.append(timed(detector.detect, canvas, np.zeros(1, int)))
        unmarked.append(timed(trackers[0].update, image, stamp))
        if trial.start < number < trial.stop:
            marked.append(timed(trackers[1].update, image, stamp))
        elif number == trial.start:
            trackers[1].add(image, crowd.boxes[trial.target][number], stamp)
    return np.mean(passes), np.mean(unmarked), np.mean(marked)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crowds", type=Path, nargs="+", help="folders of MOT sequences")
    limit_threads()
    parameters = read_parameters(Path("people")).tracker
    rows = [["crowd", "ms a pass", "nobody marked: passes a frame", "one marked"]]
    for folder in parser.parse_args().crowds:
        one_pass, *frames = seconds_of(Crowd(folder, FULL_RATE), parameters)
        ratios = (f"{seconds / one_pass:.2f}" for seconds in frames)
        rows.append([folder.name, f"{1000 * one_pass:.1f}", *ratios])
    print(format_table(rows))


if __name__ == "__main__":
    main()
