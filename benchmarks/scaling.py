"""How the default tracker's CPU time a frame grows with the frame's size and the targets."""

import time

import cv2
import numpy as np

from kbf_tracker import Detection, Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.pipeline.threads import limit_threads

FRAMES, ROUNDS = 90, 3
COPIES_A_ROW = 5


def in_1080p(image):
    return cv2.copyMakeBorder(image, 0, 1080 - 480, 0, 1920 - 640, cv2.BORDER_REFLECT)


def copied(images, boxes, count):
    """So many copies of the part of the scene that holds the target, and their boxes."""
    rows = count // COPIES_A_ROW
    places = [(384 * i, 240 * j - 100, 0, 0) for i in range(COPIES_A_ROW) for j in range(rows)]
    frames = [np.tile(one[100:340, :384], (rows, COPIES_A_ROW, 1)) for one in images]
    return frames, boxes[:, None] + places


def seconds_a_frame(frames, boxes, is_marked, effort):
    """`boxes` is (frames, targets, 4). If unmarked, every third frame has them detected."""
    tracker = Tracker(parameters={"effort": effort} if effort else {})
    for first in boxes[0] if is_marked else ():
        tracker.add(frames[0], first)
    found = [[Detection(box, 0.95) for box in own] for own in boxes]
    start = time.thread_time()
    for number, frame in list(enumerate(frames))[1:]:
        tracks = tracker.update(frame, None, None if is_marked or number % 3 else found[number])
    assert len(tracks) >= len(boxes[0])
    return (time.thread_time() - start) / (FRAMES - 1)


def main():
    limit_threads()
    scene = Scene()
    images = [scene.frame(number).image for number in range(FRAMES)]
    boxes = np.array(scene.boxes[:FRAMES])
    ten, thirty = copied(images, boxes, 10), copied(images, boxes, 30)
    cases = {
        "one marked, 640 x 480": (images, boxes[:, None], True, None),
        "one marked, 1920 x 1080": (list(map(in_1080p, images)), boxes[:, None], True, None),
        "10 marked": (*ten, True, None),
        "10 marked, effort 0.3": (*ten, True, 0.3),
        "10 detected": (*ten, False, None),
        "30 detected": (*thirty, False, None),
    }
    seconds = {name: [] for name in cases}
    for _ in range(ROUNDS):
        for name, case in cases.items():
            seconds[name].append(seconds_a_frame(*case))
    medians = np.median(list(seconds.values()), axis=1)
    rows = [
        [name, f"{1000 * median:.2f}", f"{median / medians[0]:.2f}"]
        for name, median in zip(cases, medians, strict=True)
    ]
    print(format_table([["case", "ms a frame", "ratio"], *rows]))


if __name__ == "__main__":
    main()
