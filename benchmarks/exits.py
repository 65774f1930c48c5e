"""A person who was marked alone walks out of a crowd's picture: does the track pass to another?

Each person whose last box touches the left or right border is marked up to 70 frames earlier,
when wholly in view. The track must not say tracking from 0.5 s to 2 s after that last box.
"""

import argparse
from itertools import islice
from pathlib import Path

from kbf_tracker import Tracker
from kbf_tracker.cli.table import format_table
from kbf_tracker.evaluation.protocol import with_truth
from kbf_tracker.evaluation.sequences import find_sequences
from kbf_tracker.io.configuration.parameter_file import read_parameters
from kbf_tracker.io.sources import open_source
from kbf_tracker.pipeline.threads import limit_threads

LEAD_FRAMES, GRACE_SECONDS, WATCH_SECONDS, BORDER_PIXELS = 70, 0.5, 2.0, 10


def exits(sequence, rate):
    """Of each person who leaves: the frame to mark them in, their box there, their last frame."""
    paths = {}
    for frame, marks in with_truth(open_source(sequence.path), sequence.read_truth()):
        for mark in marks:
            paths.setdefault(mark.id, {})[frame.number] = mark.box
    width = frame.image.shape[1]

    def inset(box):
        return min(box.x, width - box.x - box.width)

    for boxes in paths.values():
        last = max(boxes)
        starts = [n for n, box in boxes.items() if last - LEAD_FRAMES < n < last and inset(box) > 0]
        is_watched = last + GRACE_SECONDS * rate < frame.number
        if starts and is_watched and inset(boxes[last]) < BORDER_PIXELS:
            yield starts[0], boxes[starts[0]], last


def passed_on(source, people, parameters, seeds):
    """For each person and seed, whether the track was tracking when it must not. One pass."""
    trials = {(*who, seed): Tracker(None, seed, parameters) for who in people for seed in seeds}
    failed = dict.fromkeys(trials, False)
    end = max(last for *_, last in people) + round(WATCH_SECONDS * source.rate)
    for frame in islice(source, end + 1):
        stamp = frame.number / source.rate
        for trial, tracker in trials.items():
            start, box, last, _ = trial
            gone = (frame.number - last) / source.rate
            if frame.number == start:
                tracker.add(frame.image, box, stamp)
            elif frame.number > start and gone <= WATCH_SECONDS:
                (track,) = tracker.update(frame.image, stamp)
                failed[trial] |= gone >= GRACE_SECONDS and track.status == "tracking"
    return list(failed.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crowds", type=Path, nargs="+", help="folders of MOT sequences")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--config", type=Path, default=Path("default"))
    arguments = parser.parse_args()
    limit_threads()
    parameters = read_parameters(arguments.config).tracker
    rows = [["crowd", "people", "not tracking after leaving"]]
    for sequence in find_sequences(arguments.crowds, topic=None, truth=None):
        source = open_source(sequence.path)
        if people := list(exits(sequence, source.rate)):
            failed = passed_on(source, people, parameters, range(arguments.seeds))
            passed = f"{failed.count(False)} of {len(failed)}"
            rows.append([sequence.name, str(len(people)), passed])
    print(format_table(rows))


if __name__ == "__main__":
    main()
