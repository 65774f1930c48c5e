"""One person in a crowd is marked: are they followed, and is the track ever on anything else?

Followed: of the frames in which they are at least half visible, the share that is tracking with an
overlap above 0.3. Wrong: of the tracking frames, the share with an overlap under 0.1, or with no
person. Strayed: the trials whose wrong frames add up to a second. Trials weigh equally.
"""

import argparse
from collections import defaultdict
from itertools import product
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from crowds import VISIBLE, Crowd, play

from kbf_tracker.cli.table import format_table
from kbf_tracker.core.targets import weights
from kbf_tracker.evaluation.metrics import overlap
from kbf_tracker.io.configuration.parameter_file import read_parameters
from kbf_tracker.pipeline.threads import limit_threads

ON, OFF, STRAYED_SECONDS = 0.3, 0.1, 1.0


def scores(crowd, trial, tracks):
    """Followed, wrong and strayed, from a trial's tracks after its first frame."""
    frames = slice(trial.start + 1, trial.stop)
    boxes = np.array([track.box for track in tracks])
    shares = np.nan_to_num(overlap(boxes, crowd.boxes[trial.target][frames]))
    tracking = np.array([track.status == "tracking" for track in tracks])
    followed = (tracking & (shares > ON))[crowd.visibility[trial.target][frames] >= VISIBLE].mean()
    wrong = (tracking & (shares < OFF)).sum()
    return followed, wrong / max(tracking.sum(), 1), wrong >= STRAYED_SECONDS * crowd.rate


def run(folder, seed, arguments):
    """The scores of each of a crowd's trials."""
    limit_threads()
    if arguments.folds:
        weights.WEIGHTS_FILE = arguments.folds / f"{folder.name}.json"
        weights.fitted.cache_clear()
    crowd, tracks = Crowd(folder), defaultdict(list)
    parameters = read_parameters(arguments.config).tracker | {"seed": seed}
    parameters |= {"embedding_model": ""} if arguments.no_embedding else {}
    detections = crowd.detections(seed) if arguments.detections else None
    for trial, _, track in play(crowd, list(crowd.trials()), parameters, detections):
        tracks[trial].append(track)
    return [scores(crowd, trial, own) for trial, own in tracks.items()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crowds", type=Path, nargs="+", help="folders of MOT sequences")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--config", type=Path, default=Path("default"))
    parser.add_argument("--detections", action="store_true", help="give a detector's boxes too")
    parser.add_argument("--no-embedding", action="store_true", help="for the ablation")
    parser.add_argument("--folds", type=Path, help="use the weights fitted without each crowd")
    arguments, results = parser.parse_args(), defaultdict(list)
    runs = list(product(arguments.crowds, range(arguments.seeds), [arguments]))
    with Pool(arguments.jobs) as pool:
        for (folder, *_), own in zip(runs, pool.starmap(run, runs, chunksize=1), strict=True):
            results[folder.name] += own
    results["all"] = [row for own in results.values() for row in own]
    rows = [["crowd", "trials", "followed", "wrong", "strayed"]]
    for name, own in results.items():
        (followed, wrong, strayed), count = np.mean(own, axis=0), len(own) // arguments.seeds
        rows.append([name, str(count), f"{followed:.1%}", f"{wrong:.1%}", f"{strayed * count:.1f}"])
    print(format_table(rows))


if __name__ == "__main__":
    main()
