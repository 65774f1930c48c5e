"""A target vanishes for 30 frames and comes back elsewhere: is it missed, and found again?

It is painted over with the frame's mean colour, or the video cuts away to another sequence. The
sequence runs on meanwhile, or resumes where it stopped. On return the picture is shifted by a
third of its width and a quarter of its height, wrapping round.
"""

from collections import defaultdict
from itertools import product

import cv2
import numpy as np
from public_data import load, parse_arguments, run

from kbf_tracker import Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.evaluation.metrics import overlap

BEFORE, HIDDEN, TO_NOTICE, TO_FIND = 25, 30, 10, 15
FOUND_OVERLAP = 0.3


def painted_over(image, box):
    corners = np.array([box[:2] - 0.1 * box[2:], box[:2] + 1.1 * box[2:]]).astype(int).tolist()
    return cv2.rectangle(image.copy(), *map(tuple, corners), cv2.mean(image), cv2.FILLED)


def shifted(images, boxes):
    size = np.array(images[0].shape[1::-1])
    shift = np.where(boxes[0, :2] + boxes[0, 2:] / 2 < size / 2, 1, -1) * (size // (3, 4))
    return [np.roll(image, shift, axis=(1, 0)) for image in images], boxes + np.pad(shift, (0, 2))


def trial(images, truth, cover, resume, seed):
    """Whether the loss was noticed, the share of hidden frames claimed, whether it was found."""
    back, true_boxes = shifted(images[resume:][:TO_FIND], truth[resume:][:TO_FIND])
    tracks = run(Tracker(seed=seed), images[:BEFORE] + cover + back, truth[0])[BEFORE:]
    tracking = np.array([track.status == "tracking" for track in tracks])
    boxes = np.array([track.box for track in tracks[HIDDEN:]])
    found = tracking[HIDDEN:] & (overlap(boxes, true_boxes) > FOUND_OVERLAP)
    return not tracking[:TO_NOTICE].all(), tracking[:HIDDEN].mean(), found.any()


def main():
    arguments = parse_arguments(__doc__)
    sequences = list(load(arguments.sequences, BEFORE + HIDDEN + TO_FIND))
    gap = range(BEFORE, BEFORE + HIDDEN)
    results, missed = defaultdict(list), defaultdict(set)
    for index, (name, images, truth) in enumerate(sequences):
        others = sequences[index - 1][1]
        covers = {
            "painted over": [painted_over(images[i], truth[i]) for i in gap],
            "cut away": [cv2.resize(others[i], images[0].shape[1::-1]) for i in gap],
        }
        resumes = {"runs on": gap.stop, "resumes": gap.start}
        for cover, resume, seed in product(covers, resumes, range(arguments.seeds)):
            result = trial(images, truth, covers[cover], resumes[resume], seed)
            results[f"{cover}, {resume}"].append(result)
            missed[f"{cover}, {resume}"] |= set() if result[-1] else {name}
    rows = [
        [case, *(f"{share:.0%}" for share in np.mean(own, axis=0)), " ".join(sorted(missed[case]))]
        for case, own in results.items()
    ]
    print(format_table([["case", "noticed", "hidden frames claimed", "found", "not found"], *rows]))


if __name__ == "__main__":
    main()
