"""The default's CPU time a frame against that of another checkout, sequence by sequence in turn."""

import argparse
import importlib
import sys
import time
from pathlib import Path

from public_data import load, run

from kbf_tracker import Tracker
from kbf_tracker.pipeline.threads import limit_threads


def tracker_of(checkout):
    """The other checkout's `Tracker`, imported beside ours."""
    ours = {name: sys.modules.pop(name) for name in list(sys.modules) if "kbf_tracker" in name}
    sys.path.insert(0, str(checkout))
    theirs = importlib.import_module("kbf_tracker").Tracker
    sys.path.pop(0)
    sys.modules.update(ours)
    return theirs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequences", type=Path, help="a folder of sequences with ground truth")
    parser.add_argument("checkout", type=Path, help="such as a git worktree of a release")
    arguments = parser.parse_args()
    limit_threads()
    seconds = dict.fromkeys([Tracker, tracker_of(arguments.checkout)], 0.0)
    for _, images, truth in load(arguments.sequences):
        for kind in seconds:
            tracker, start = kind(), time.thread_time()
            run(tracker, images, truth[0])
            seconds[kind] += (time.thread_time() - start) / len(images)
    ours, theirs = seconds.values()
    print(f"this checkout takes {ours / theirs:.2f} of the other's time")


if __name__ == "__main__":
    main()
