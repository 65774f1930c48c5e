"""The slowest frame's CPU time against the median, with starts, losses and detections."""

import time

import numpy as np

from kbf_tracker import Detection, Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.pipeline.threads import limit_threads

ROUNDS, DETECTION_PERIOD = 5, 8


def timed(function, *arguments):
    start = time.thread_time()
    function(*arguments)
    return time.thread_time() - start


def marked(images, boxes):
    tracker = Tracker()
    return [timed(tracker.add, images[0], boxes[0])] + [
        timed(tracker.update, image) for image in images[1:]
    ]


def detected(images, boxes):
    tracker, seconds = Tracker(), []
    for number, (image, box) in enumerate(zip(images, boxes, strict=True)):
        detections = [Detection(box, 0.9, "balloon")]
        is_due = number % DETECTION_PERIOD == 0
        seconds.append(timed(tracker.update, image, None, detections if is_due else None))
    return seconds


def main():
    limit_threads()
    scene = Scene()
    images, rows = [frame.image for frame in scene], []
    for case in (marked, detected):
        rounds = np.array([case(images, scene.boxes) for _ in range(ROUNDS)])
        # The rounds repeat the same work, so a frame's median over them leaves out the machine.
        seconds = np.median(rounds, axis=0)
        ratios = np.array([rounds[0, 0], np.quantile(seconds, 0.99), seconds.max()])
        ratios /= np.median(seconds)
        rows.append([case.__name__, *(f"{ratio:.1f}" for ratio in ratios)])
    print(format_table([["target", "very first frame", "99%", "slowest"], *rows]))


if __name__ == "__main__":
    main()
