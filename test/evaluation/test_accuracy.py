"""Floors a little under what the default tracker scores, so that a regression fails."""

from statistics import mean

import pytest

from kbf_tracker.evaluation.followers import OurFollower
from kbf_tracker.evaluation.protocol import follow, with_truth
from kbf_tracker.evaluation.scene import Scene
from kbf_tracker.evaluation.scores import score
from kbf_tracker.evaluation.sequences import find_sequences
from kbf_tracker.io.boxes import BoxTable, Mark
from kbf_tracker.io.sources import open_source


def default_steps(source, truth, seed=0):
    return list(follow(with_truth(source, truth), truth, OurFollower({}, seed=seed)))


def test_the_balloon_is_kept_past_its_look_alike_and_found_behind_the_tree():
    scene = Scene()
    marks = [(number, Mark(1, box)) for number, box in enumerate(scene.boxes)]
    steps = default_steps(scene, BoxTable(scene.name, marks))
    scores, statuses = score(steps), [step.reported[0].status for step in steps]
    assert scores["auc"] > 0.74
    assert scores["false_tracking"] == 0
    assert scores["in_ellipse"] > 0.85
    assert set(statuses[:130] + statuses[200:]) == {"tracking"}
    assert statuses[168] != "tracking"


@pytest.mark.parametrize(
    ("name", "floor"),
    [
        ("sequences/Crossing", 0.72),
        ("sequences/Deer", 0.72),
        ("sequences/DragonBaby", 0.68),
        ("sequences/Girl", 0.55),
        ("crowds/TUD-Campus", 0.6),
    ],
)
def test_success_on_public_sequences(shared_data, name, floor):
    (sequence,) = find_sequences([shared_data / name], topic=None, truth=None)
    source, truth = open_source(sequence.path), sequence.read_truth()
    # Single seeds differ by up to 0.06, and another CPU's rounding acts like another seed.
    assert mean(score(default_steps(source, truth, seed))["auc"] for seed in range(3)) > floor
