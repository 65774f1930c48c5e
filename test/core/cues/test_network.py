import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest
from stage import BLUE, RED, SIDE, box_at, miss, show, texture

from kbf_tracker import Box, Tracker
from kbf_tracker.cli import main
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.network.cue import NetworkCue, NetworkSettings
from kbf_tracker.core.cues.network.model import Model, load_model
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.networks.files import BACKBONE, HEAD
from kbf_tracker.core.networks.runtime import Runtime
from kbf_tracker.evaluation.followers import OurFollower
from kbf_tracker.evaluation.protocol import follow, with_truth
from kbf_tracker.evaluation.scores import score
from kbf_tracker.evaluation.sequences import find_sequences
from kbf_tracker.io.configuration.parameter_file import read_parameters
from kbf_tracker.io.sources import open_source

START = (60, 70)


def preset(folder):
    return read_parameters(Path("network")).tracker | {"network.folder": str(folder)}


def started(folder, **changes):
    tracker = Tracker(parameters=preset(folder) | changes)
    tracker.add(show((RED, START)), box_at(START))
    return tracker


@pytest.mark.parametrize("shift", [(0, 0), (24, -16), (-30, 20)])
def test_the_proposal_is_where_the_target_went(tiny_network, shift):
    pose = pose_of(Box(*box_at(START)))
    cue = NetworkCue(NetworkSettings(folder=str(tiny_network)), show((RED, START)), pose)
    evidence = cue.prepare(show((RED, np.add(START, shift))), Search.at(pose))
    # The tiny network's places are a quarter of the target's side apart.
    assert evidence.proposal()[:2] - pose[:2] == pytest.approx(shift, abs=SIDE / 8)
    assert evidence.proposal()[2:] == pytest.approx(pose[2:], abs=0.03)
    assert cue.prepare(show((BLUE, START)), Search.at(pose)).recognition(pose) < 0


@pytest.mark.parametrize("name", FILTERS)
def test_every_filter_follows_loses_and_finds_with_both_experts(tiny_network, name):
    tracker = started(tiny_network, filter=name)
    for step in range(1, 9):
        (track,) = tracker.update(show((RED, (60 + 3 * step, 70))))
    assert (track.status, miss(track, (84, 70)) < 4) == ("tracking", True)
    assert [tracker.update(show())[0].status for _ in range(12)][-1] == "lost"
    for _ in range(8):
        (track,) = tracker.update(show((RED, (170, 120))))
    assert (track.status, miss(track, (170, 120)) < 5) == ("tracking", True)


def test_the_learned_cues_relearn_a_target_that_only_the_network_still_knows(tiny_network):
    tracker = started(tiny_network)
    scrambled = np.ascontiguousarray(np.rot90(RED[::-1, ::-1])[np.arange(SIDE) * 7 % SIDE])
    for step in range(12):
        (track,) = tracker.update(show((scrambled, (60 + 2 * step, 70))))
    assert (track.status, miss(track, (82, 70)) < 5) == ("tracking", True)


def test_a_box_that_is_not_tracked_goes_with_the_networks_best_guess(tiny_network):
    # Orange is too unlike the red target to be tracked, and too like it to be ruled out.
    tracker, stranger = started(tiny_network), texture(5, (SIDE, SIDE), (50, 120, 200))
    # It turns a corner, which no prediction would.
    path = [(60 + 2 * min(step, 12), 70 + 3 * max(step - 12, 0)) for step in range(22)]
    tracks = [tracker.update(show((stranger, corner)))[0] for corner in path]
    assert "tracking" not in {track.status for track in tracks}
    # The prediction would be a whole side off. The tiny network's places are a quarter apart.
    assert miss(tracks[-1], path[-1]) < SIDE / 2


def test_a_stranger_whom_the_network_likes_does_not_end_the_search(tiny_network):
    tracker, stranger = started(tiny_network), (texture(5, (SIDE, SIDE), (50, 85, 200)), (12, 70))
    for left in range(54, -40, -6):
        tracker.update(show((RED, (left, 70))))
    assert [tracker.update(show(stranger))[0].status for _ in range(12)][-1] == "lost"
    for _ in range(12):
        (track,) = tracker.update(show(stranger, (RED, (200, 130))))
    assert (track.status, miss(track, (200, 130)) < 5) == ("tracking", True)


def test_the_network_rests_while_all_is_well_and_serves_all_targets(tiny_network, monkeypatch):
    tracker, users, compare = started(tiny_network, **{"network.period": 4}), [], Model.compare
    frame = show((RED, START), (BLUE, (160, 100)))
    tracker.add(frame, box_at((160, 100)))
    monkeypatch.setattr(Model, "compare", lambda *given: users.append(given[0]) or compare(*given))
    for _ in range(12):
        tracker.update(frame)
    assert (len(users), len(set(users))) == (2 * 12 // 4, 1)


def test_a_close_crop_and_a_wide_one_propose_the_same_box(tiny_network):
    pose, frame = pose_of(Box(*box_at(START))), show((RED, (76, 62)))
    cue = NetworkCue(NetworkSettings(folder=str(tiny_network)), show((RED, START)), pose)
    for is_doubtful in (False, True):
        evidence = cue.prepare(frame, replace(Search.at(pose), is_doubtful=is_doubtful))
        assert evidence.proposal()[:2] == pytest.approx((92, 78), abs=SIDE / 8)


def test_the_name_of_the_preset_is_all_that_a_user_types(cached_network, tmp_path):
    for step in range(5):
        cv2.imwrite(str(tmp_path / f"{step}.png"), show((RED, (60 + 3 * step, 70))))
    out = tmp_path / "tracks.csv"
    words = ["track", tmp_path, "--box", "60,70,32,32", "--config", "network", "--out", out]
    assert main(list(map(str, words))) == 0
    assert float(out.read_text().splitlines()[-1].split(",")[4]) == pytest.approx(72, abs=3)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda folder: (folder / HEAD).unlink(), "cannot read .*nanotrack_head.onnx"),
        (lambda folder: os.truncate(folder / BACKBONE, 1000), "nanotrack_backbone.onnx is cut off"),
        (lambda folder: (folder / HEAD).write_text("<html>"), "is no ONNX model"),
        (lambda folder: shutil.copy(folder / BACKBONE, folder / HEAD), "are not NanoTrack v3"),
    ],
)
def test_bad_files_get_one_line_with_the_remedy(tiny_network, tmp_path, capfd, spoil, reason):
    folder = shutil.copytree(tiny_network, tmp_path / "spoilt")
    spoil(folder)
    with pytest.raises(ValueError, match=f"^[^\n]*{reason}[^\n]*kbf-tracker weights[^\n]*$"):
        Tracker(parameters=preset(folder))
    assert capfd.readouterr().err == ""


def test_a_missing_runtime_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(ValueError, match="needs ONNX Runtime"):
        load_model(Runtime(str(tmp_path), 1, ("CPUExecutionProvider",)))


@pytest.mark.skipif("KBF_MODELS" not in os.environ, reason="KBF_MODELS names no folder of weights")
@pytest.mark.parametrize(("name", "floor"), [("Girl", 0.68), ("Human7", 0.72), ("Skiing", 0.55)])
def test_success_with_the_real_weights(shared_data, name, floor):
    (sequence,) = find_sequences([shared_data / "sequences" / name], topic=None, truth=None)
    truth, follower = sequence.read_truth(), OurFollower(preset(os.environ["KBF_MODELS"]), seed=0)
    steps = follow(with_truth(open_source(sequence.path), truth), truth, follower)
    assert score(steps)["auc"] > floor
