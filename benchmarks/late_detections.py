"""How long does a frame take in which late detections start or correct all targets at once?

The times are CPU time, as multiples of that of a frame without detections.
"""

import argparse
import time
from itertools import islice
from pathlib import Path
from statistics import median

from kbf_tracker import Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.io.replay.detection_rows import read_detections
from kbf_tracker.io.sources import open_source
from kbf_tracker.pipeline.threads import limit_threads

FRAMES_LATE = 0, 5, 25
FRAMES_BETWEEN = 8
REPEATS = 5


def frame_times(images, detections, late):
    """Of the frame that starts the targets, of a plain one, and of the one that corrects them."""
    tracker, times = Tracker(), []
    for number in range(late, late + FRAMES_BETWEEN + 1):
        seen = number - late
        found = None if seen % FRAMES_BETWEEN else detections[seen]
        started = time.process_time()
        tracker.update(images[number], None, found, earlier_frames=images[seen:number])
        times.append(time.process_time() - started)
    return times[0], median(times[1:-1]), times[-1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequence", type=Path, help="a folder of frames")
    parser.add_argument("detections", type=Path, help="its detections, in MOTChallenge's format")
    arguments = parser.parse_args()
    limit_threads()
    frames = islice(open_source(arguments.sequence), max(FRAMES_LATE) + FRAMES_BETWEEN + 1)
    images, detections = [frame.image for frame in frames], read_detections(arguments.detections)
    rows = [["frames late", "plain frame, ms", f"starting {len(detections[0])}", "correcting"]]
    for late in FRAMES_LATE:
        runs = [frame_times(images, detections, late) for _ in range(REPEATS)]
        starting, plain, correcting = map(median, zip(*runs, strict=True))
        ratios = [f"{seconds / plain:.1f}" for seconds in (starting, correcting)]
        rows.append([str(late), f"{1000 * plain:.1f}", *ratios])
    print(format_table(rows))


if __name__ == "__main__":
    main()
