import os
from pathlib import Path

import cv2
import pytest

from kbf_tracker.evaluation.followers import Baseline, baseline_factory
from kbf_tracker.evaluation.protocol import follow, with_truth
from kbf_tracker.evaluation.scores import score
from kbf_tracker.evaluation.sequences import Sequence
from kbf_tracker.io.sources import open_source

needs_networks = pytest.mark.skipif(not hasattr(cv2, "TrackerVit_create"), reason="OpenCV is old")


def test_a_missing_baseline_names_its_install_command(monkeypatch):
    for name in ("legacy", "TrackerMOSSE_create"):
        monkeypatch.delattr(cv2, name, raising=False)
    with pytest.raises(ValueError, match="pip install opencv-contrib"):
        baseline_factory("mosse")


@needs_networks
def test_missing_and_damaged_models_are_named(tmp_path):
    with pytest.raises(ValueError, match=r"nanotrack_head_sim.onnx: give their folder as --models"):
        baseline_factory("nano", tmp_path)
    (tmp_path / "object_tracking_vittrack_2023sep.onnx").write_text("a page from a proxy")
    with pytest.raises(ValueError, match="TrackerVit cannot load its files"):
        baseline_factory("vit", tmp_path)()


@needs_networks
@pytest.mark.skipif("KBF_MODELS" not in os.environ, reason="KBF_MODELS names no folder of models")
@pytest.mark.parametrize("name", ["nano", "vit"])
def test_the_networks_follow_a_ball_with_a_confidence(shared_data, name):
    folder = shared_data / "sequences/vot17_ball1"
    truth, baseline = (
        Sequence("ball", folder).read_truth(),
        Baseline(name, Path(os.environ["KBF_MODELS"])),
    )
    scores = score(follow(with_truth(open_source(folder), truth), truth, baseline))
    assert scores["auc"] > 0.5 and sum(scores["reliability"]["boxes"]) == scores["boxes"] - 1
