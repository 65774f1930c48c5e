"""Many small frames through the pipeline: its memory and its time a frame must stay flat.

Squares come and go before a turning camera, with detections, depth and TF. The first is followed.
Run it as `scripts/env python benchmarks/endurance.py [FRAMES]`.
"""

import gc
import os
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np

from kbf_tracker import Detection, Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.pipeline.detections import Report
from kbf_tracker.pipeline.threads import limit_threads

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from recordings import PERIOD, START
from room import AHEAD, CENTRE, FOCAL, Eye, Room
from stage import SIDE
from street import Walker, film, picture

# In frames: the turn of the camera, and a visit with the absence after it.
TURN, VISIT = 250, 125
VISITORS = (-0.7, 0.4, 2.0), (0.7, -0.4, 2.0)


def step(room):
    number = room.number
    eye = Eye(0.1 * np.sin(2 * np.pi * number / TURN))
    places = [AHEAD, *VISITORS[number // VISIT % 2 :][: number % VISIT < VISIT / 2]]
    if not number % 3:
        seen = eye.turn.inv().apply(np.array(places))
        corners = CENTRE + FOCAL * seen[:, :2] / seen[:, 2:] - SIDE / 2
        found = [Detection((*corner, SIDE, SIDE), 0.95, "square") for corner in corners]
        room.pipeline.add_report(Report(START + number * PERIOD, found))
    room.results.clear()
    return room.step(*places, eye=eye)


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def megabytes_of_a_target(is_marked):
    """What removing it frees, after ten seconds."""
    walker, tracker = Walker(0, 20, 2), Tracker()
    tracemalloc.start()
    if is_marked:
        tracker.add(picture(0, walker), walker.box(0), 0.0)
    film(tracker, [walker], range(1, 100), lambda number: [walker.detected(number)])
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    del tracker
    freed = held - tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return freed / 1e6


def main(frames=1_000_000):
    limit_threads()
    room = Room(fixed_frame="odom", detection_memory=1.0, effort=0.05)
    rows = [["tenth", "MB", "ms a frame", "highest id"]]
    for tenth in range(1, 11):
        start, highest = time.process_time(), 0
        for _ in range(frames // 10):
            highest = max(highest, *(track.id for track in step(room).tracks))
        milliseconds = 10_000 * (time.process_time() - start) / frames
        rows.append(
            [str(tenth), f"{resident_megabytes():.1f}", f"{milliseconds:.2f}", str(highest)]
        )
    print(format_table(rows))
    marked, bystander = map(megabytes_of_a_target, (True, False))
    print(f"a marked target takes {marked:.2f} MB, and a bystander {bystander:.2f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
