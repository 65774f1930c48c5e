from pathlib import Path

import cv2
import numpy as np
import pytest
from recordings import write_folder

from kbf_tracker import Box
from kbf_tracker.evaluation.followers import Baseline, OurFollower, baseline_factory
from kbf_tracker.evaluation.followers.recorded import Timeline, replay
from kbf_tracker.evaluation.protocol import follow, with_truth
from kbf_tracker.evaluation.results import collect
from kbf_tracker.evaluation.runs import Contender, Outcome, Run
from kbf_tracker.evaluation.scores import MEASURES, score
from kbf_tracker.evaluation.sequences import Sequence, find_sequences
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


def test_a_missing_baseline_names_its_install_command(monkeypatch):
    for name in ("legacy", "TrackerMOSSE_create"):
        monkeypatch.delattr(cv2, name, raising=False)
    with pytest.raises(ValueError, match="pip install opencv-contrib"):
        baseline_factory("mosse")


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


def test_recordings_are_found_at_any_depth_and_broken_ones_too(tmp_path):
    files = ["a/x/groundtruth.txt", "b/x/gt/gt.txt", "no_truth/img/1.jpg", "v.mp4", "v.txt"]
    files += ["ros/one.mcap", "ros/two.mcap", "cut/cut_0.db3", "cut/cut_1.db3", "notes/readme.md"]
    for file in files:
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).touch()
    (tmp_path / "empty/img").mkdir(parents=True)
    (tmp_path / "otb/img").mkdir(parents=True)
    (tmp_path / "otb/groundtruth_rect.1.txt").touch()
    (tmp_path / "otb/groundtruth_rect.2.txt").write_text("1,1,5,5")
    (tmp_path / "notes/loop").symlink_to(tmp_path)
    names = [sequence.name for sequence in find_sequences([tmp_path], None, None)]
    twins = [str(tmp_path / "a/x"), str(tmp_path / "b/x")]
    assert names == [*twins, "cut", "empty", "no_truth", "otb.2", "one.mcap", "two.mcap", "v.mp4"]
