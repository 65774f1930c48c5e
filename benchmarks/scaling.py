"""How the default tracker's CPU time a frame grows with the frame's size and the targets."""

import time

import cv2
import numpy as np

from kbf_tracker import Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.pipeline.threads import limit_threads

FRAMES, ROUNDS = 90, 5
COPIES_A_ROW = 5


def in_1080p(image):
    return cv2.copyMakeBorder(image, 0, 1080 - 480, 0, 1920 - 640, cv2.BORDER_REFLECT)


def copied(images, box, count):
    """So many copies of the part of the scene that holds the target, and their boxes."""
    rows = count // COPIES_A_ROW
    places = [(384 * i, 240 * j - 100, 0, 0) for i in range(COPIES_A_ROW) for j in range(rows)]
    return [np.tile(one[100:340, :384], (rows, COPIES_A_ROW, 1)) for one in images], box + places


def main():
    limit_threads()
    scene = Scene()
    images = [scene.frame(number).image for number in range(FRAMES)]
    box = np.array(scene.boxes[0])
    cases = {
        "640 x 480": (images, [box]),
        "1920 x 1080": ([in_1080p(image) for image in images], [box]),
        "10 targets": copied(images, box, 10),
        "30 targets": copied(images, box, 30),
    }
    seconds = {name: [] for name in cases}
    for _ in range(ROUNDS):
        for name, (frames, boxes) in cases.items():
            tracker = Tracker()
            for first in boxes:
                tracker.add(frames[0], first)
            start = time.thread_time()
            for frame in frames[1:]:
                tracker.update(frame)
            seconds[name].append((time.thread_time() - start) / (FRAMES - 1))
    medians = np.median(list(seconds.values()), axis=1)
    rows = [
        [name, f"{1000 * median:.2f}", f"{median / medians[0]:.2f}"]
        for name, median in zip(cases, medians, strict=True)
    ]
    print(format_table([["case", "ms a frame", "ratio"], *rows]))


if __name__ == "__main__":
    main()
