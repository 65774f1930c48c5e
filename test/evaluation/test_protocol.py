from pathlib import Path

import numpy as np
import pytest
from recordings import write_folder

from kbf_tracker import Box
from kbf_tracker.evaluation.followers import Baseline, OurFollower
from kbf_tracker.evaluation.followers.recorded import Timeline, replay
from kbf_tracker.evaluation.protocol import follow, with_truth
from kbf_tracker.evaluation.results import collect
from kbf_tracker.evaluation.runs import Contender, Outcome, Run
from kbf_tracker.evaluation.scores import MEASURES, score
from kbf_tracker.evaluation.sequences import Sequence
from kbf_tracker.io.boxes import BoxTable, Mark
from kbf_tracker.io.sources import open_source


def table(rows, by_stamp=False):
    return BoxTable("boxes", [(key, Mark(i, Box(x, 20, 24, 20))) for key, i, x in rows], by_stamp)


@pytest.mark.parametrize("name", ["ours", "csrt", "kcf", "mosse"])
def test_each_target_lives_from_its_first_box_in_view_to_its_last(tmp_path, name):
    try:
        follower = OurFollower({}, 0) if name == "ours" else Baseline(name)
    except ValueError as error:
        pytest.skip(str(error))
    truth = table([(0, 7, 10), (2, 7, 14), (0, 3, 500), (1, 3, 80), (3, 3, 80)])
    source = open_source(write_folder(tmp_path, 5))
    steps = list(follow(with_truth(source, truth), truth, follower))
    assert [[mark.id for mark in step.reported] for step in steps] == [[7], [7, 3], [7, 3], [3], []]
    assert [[mark.id for mark in step.truth] for step in steps] == [[7], [3], [7], [3], []]
    assert steps[1].reported[1].box == pytest.approx((80, 20, 24, 20))
    assert [step.seconds is None for step in steps] == [True, False, False, False, True]


def test_recorded_tracks_are_paired_by_overlap_and_held_over_dropped_frames():
    truth = table([(100 * n, i, 100 * i) for n in range(5) for i in (1, 2, 3)], by_stamp=True)
    tracks = table([(t, i, x) for t in (101, 299) for i, x in ((1, 200), (9, 100))], by_stamp=True)
    tracks.is_sparse = True
    source = Timeline(truth)
    scores = score(replay(with_truth(source, truth), truth, tracks, source.rate))
    assert scores["boxes"] == 12 and scores["centre_error"] == 0
    assert scores["mean_overlap"] == scores["precision"] == pytest.approx(2 / 3)


def test_sequences_weigh_equally_and_the_spread_is_over_seeds():
    aucs = {("a", 0): 0.2, ("b", 0): 0.4, ("a", 1): 0.4, ("b", 1): 0.6, ("c", 0): 1.0}
    runs = [Run(Sequence(s, Path(s)), Contender("kbf", {}), seed) for s in "abc" for seed in (0, 1)]
    outcomes = [
        Outcome(run, dict.fromkeys([*MEASURES, "success_curve", "precision_curve"], auc))
        for run in runs
        if (auc := aucs.get((run.sequence.name, run.seed)))
    ]
    results = collect(runs, outcomes)
    summary = results["summary"]["kbf"]
    assert results["interrupted"] and summary["sequences"] == 2
    assert summary["auc"] == pytest.approx({"mean": 0.4, "spread": np.sqrt(0.02)})
    assert summary["identity_switches"]["mean"] == pytest.approx(0.8)


@pytest.mark.parametrize("period", [1, 33_000_000], ids=["by frame", "by stamp"])
def test_a_lone_target_is_followed_while_its_rows_say_that_it_is_absent(tmp_path, period):
    rows = [(number * period, 1, x) for number, x in enumerate([10, 12, np.nan, np.nan])]
    truth = table(rows, by_stamp=period > 1)
    source = open_source(write_folder(tmp_path, 5))
    steps = list(follow(with_truth(source, truth), truth, OurFollower({}, 0)))
    assert [len(step.reported) for step in steps] == [1, 1, 1, 1, 0]


def test_a_frame_step_keeps_the_frames_numbers_stamps_and_boxes(tmp_path):
    source = open_source(write_folder(tmp_path))
    truth = Sequence("s", tmp_path).read_truth()
    seen = [(f.number, f.stamp, marks[0].box.x) for f, marks in with_truth(source, truth, 3)]
    assert seen == [(0, 0, 10), (3, 100_000_000, 16), (6, 200_000_000, 22)]
