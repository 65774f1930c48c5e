"""Many small frames through the pipeline: its memory and its time a frame must stay flat.

Squares come and go before a turning camera, with detections, depth and TF. The first is followed.
A machine's speed varies, so each tenth is timed against a young pipeline that runs in between.
Run it as `scripts/env python benchmarks/endurance.py [FRAMES]`.
"""

import gc
import math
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

# In frames: the camera's turn, a visit, the periods of visits and detections, and the turns that
# the old and the young pipeline take.
TURN, VISIT, VISIT_PERIOD, DETECTION_PERIOD, OLD_RUN, YOUNG_RUN = 250, 40, 250, 5, 1000, 25
VISITORS = (-0.7, 0.4, 2.0), (0.7, -0.4, 2.0)


def new_room():
    return Room(fixed_frame="odom", detection_memory=1.0, effort=0.05)


def step(room):
    """Returns its CPU seconds."""
    start = time.process_time()
    number = room.number
    eye = Eye(0.1 * np.sin(2 * np.pi * number / TURN))
    places = [AHEAD, *VISITORS[number // VISIT_PERIOD % 2 :][: number % VISIT_PERIOD < VISIT]]
    if not number % DETECTION_PERIOD:
        seen = eye.turn.inv().apply(np.array(places))
        corners = CENTRE + FOCAL * seen[:, :2] / seen[:, 2:] - SIDE / 2
        found = [Detection((*corner, SIDE, SIDE), 0.95, "square") for corner in corners]
        room.pipeline.add_report(Report(START + number * PERIOD, found))
    room.results.clear()
    room.step(*places, eye=eye)
    return time.process_time() - start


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
    old, young = new_room(), new_room()
    rows = [["tenth", "MB", "ms a frame", "against the young one", "highest id"]]
    for tenth in range(1, 11):
        seconds, highest = np.zeros(2), 0
        for _ in range(runs := math.ceil(frames / 10 / OLD_RUN)):
            for _ in range(OLD_RUN):
                seconds[0] += step(old) / OLD_RUN
                highest = max(highest, *(track.id for track in old.results[-1].tracks))
            seconds[1] += sum(step(young) for _ in range(YOUNG_RUN)) / YOUNG_RUN
        figures = resident_megabytes(), 1000 * seconds[0] / runs, seconds[0] / seconds[1]
        rows.append([str(tenth), *(f"{figure:.3f}" for figure in figures), str(highest)])
        print(*rows[-1], file=sys.stderr)
    print(format_table(rows))
    marked, bystander = map(megabytes_of_a_target, (True, False))
    print(f"a marked target takes {marked:.2f} MB, and a bystander {bystander:.2f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
