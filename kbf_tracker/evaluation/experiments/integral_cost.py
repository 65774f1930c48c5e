"""Han et al. 2005, section 3.3: the cost of a frame against particle count and region size."""

import time
from collections.abc import Callable
from functools import partial

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.papers.integral.cascade import CascadeCue, CascadeSettings
from kbf_tracker.core.geometry import Box, corners, pose_of
from kbf_tracker.evaluation.experiments.experiment import Chart, Experiment, Outcome, series_of

_COUNTS = (100, 300, 1000, 3000)
_SIDES = (16, 32, 64, 128, 256)
_USUAL_COUNT, _USUAL_SIDE = 1000, 64


def milliseconds(count: int, side: int, seed: int) -> Outcome:
    """The CPU time of `count` square regions in a 640 x 480 frame, for each way to score them."""
    rng = np.random.default_rng(seed)
    frame = cv2.resize(rng.integers(256, size=(60, 80, 3), dtype=np.uint8), (640, 480))
    pose = pose_of(Box(320 - side / 2, 240 - side / 2, side, side))
    poses = pose + rng.uniform(-1, 1, (count, 5)) * [0.2 * side, 0.2 * side, 0, 0, 0]
    cue = CascadeCue(CascadeSettings(), frame, pose)
    evidence = cue.prepare(frame, Search.at(pose))
    return {
        "building integral images": _time(partial(cue.prepare, frame, Search.at(pose))),
        "scoring integral features": _time(partial(evidence.log_likelihood, poses)),
        "a histogram of each region": _time(partial(_count_every_pixel, frame, poses)),
    }


def _count_every_pixel(frame: Array, poses: Array) -> None:
    """The paper's baseline. Our own histogram cues read a fixed grid instead."""
    for left, top, right, bottom in corners(poses).astype(int).tolist():
        cv2.calcHist([frame[top:bottom, left:right]], [0, 1, 2], None, [8] * 3, [0, 256] * 3)


def _time(work: Callable[[], object]) -> float:
    start = time.thread_time()
    work()
    return 1000 * (time.thread_time() - start)


def _trial(seed: int) -> Outcome:
    cases = {("count", count): (count, _USUAL_SIDE) for count in _COUNTS}
    cases |= {("side", side): (_USUAL_COUNT, side) for side in _SIDES}
    return {
        (*case, name): value
        for case, (count, side) in cases.items()
        for name, value in milliseconds(count, side, seed).items()
    }


def _charts(outcome: Outcome) -> list[Chart]:
    by_count, by_side = series_of(outcome, "count"), series_of(outcome, "side")
    return [
        Chart(f"ms for regions of {_USUAL_SIDE} px", "particles", _COUNTS, by_count, True),
        Chart(f"ms for {_USUAL_COUNT} particles", "side in px", _SIDES, by_side, True),
    ]


INTEGRAL_COST = Experiment(
    "Han et al. 2005, Figure 5: the cost of integral features",
    "Scoring costs the same for any region size; a histogram's cost grows with size and count.",
    20,
    _trial,
    _charts,
)
