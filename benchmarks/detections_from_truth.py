"""Print a forgetful detector's output, made from the ground truth of a crowd.

It finds nine in ten of the people who are at least 60% visible, and fewer below that. Each edge of
a box is off by 7.5% of the width or 3.5% of the height. The score grows with the visibility. Every
other frame, on average, has a false alarm with a score of 0.3 to 0.9.
"""

import argparse
from configparser import ConfigParser
from pathlib import Path

import numpy as np

PEDESTRIAN, MOT16_COLUMNS = 1, 9
RECALL_BY_VISIBILITY = (0.15, 0.6), (0.0, 0.9)
EDGE_NOISE = np.array([0.075, 0.035])
FALSE_ALARMS_A_FRAME = 0.5


def detected(people, rng):
    for *box, _, _, visibility in people[:, 2:]:
        if rng.random() < np.interp(visibility, *RECALL_BY_VISIBILITY):
            near, far = rng.normal(0, EDGE_NOISE * box[2:], (2, 2))
            score = np.clip(rng.normal(0.6 + 0.35 * visibility, 0.08), 0.1, 1)
            yield *(box[:2] + near), *(box[2:] + far - near), score


def false_alarms(size, rng):
    for _ in range(rng.poisson(FALSE_ALARMS_A_FRAME)):
        sides = rng.uniform(0.1, 0.45) * size[1] * np.array([0.4, 1])
        yield *rng.uniform(1, size - sides), *sides, rng.uniform(0.3, 0.9)


def made_rows(folder, seed):
    """The rows of a detection file. A truth without visibility counts as wholly visible."""
    info, rng = ConfigParser(), np.random.default_rng(seed)
    info.read(folder / "seqinfo.ini")
    size = np.array([info.getint("Sequence", side) for side in ("imWidth", "imHeight")])
    truth = np.loadtxt(folder / "gt/gt.txt", delimiter=",")
    if truth.shape[1] != MOT16_COLUMNS:
        truth = np.column_stack([truth[:, :7], np.ones((len(truth), 2))])
    people = truth[truth[:, 7] == PEDESTRIAN]
    for number in range(1, info.getint("Sequence", "seqLength") + 1):
        for row in [*detected(people[people[:, 0] == number], rng), *false_alarms(size, rng)]:
            yield number, -1, *row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequence", type=Path, help="a folder with gt/gt.txt and seqinfo.ini")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for number, _, *row in made_rows(arguments.sequence, arguments.seed):
        print(number, -1, *(f"{value:.2f}" for value in row), -1, -1, -1, sep=",")


if __name__ == "__main__":
    main()
