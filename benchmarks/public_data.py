"""What the tracker's benchmarks share: sequences with one target, read into memory."""

import argparse
from itertools import islice
from pathlib import Path

import numpy as np

from kbf_tracker.evaluation.protocol import with_truth
from kbf_tracker.evaluation.sequences import find_sequences
from kbf_tracker.io.sources import open_source
from kbf_tracker.pipeline.threads import limit_threads


def parse_arguments(description, **switches):
    """`switches` are further flags, each with its help."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sequences", type=Path, help="a folder of sequences with ground truth")
    parser.add_argument("--seeds", type=int, default=3)
    for name, text in switches.items():
        parser.add_argument(f"--{name}", action="store_true", help=text)
    limit_threads()
    return parser.parse_args()


def load(folder, most_frames=None):
    """Each sequence's name, images and true boxes (n, 4), one sequence at a time."""
    for sequence in find_sequences([folder], topic=None, truth=None):
        pairs = with_truth(open_source(sequence.path), sequence.read_truth())
        marked = [
            (frame.image, marks[0].box) for frame, marks in islice(pairs, most_frames) if marks
        ]
        yield sequence.name, [image for image, _ in marked], np.array([box for _, box in marked])


def run(tracker, images, first_box):
    """The track of one target in every image, the first included."""
    tracker.add(images[0], first_box)
    return tracker.tracks + [tracker.update(image)[0] for image in images[1:]]
