import pytest

from kbf_tracker import Box
from kbf_tracker.evaluation.metrics.identities import identity_scores
from kbf_tracker.evaluation.protocol import Step
from kbf_tracker.io.boxes import Mark


def at(x, target, status="tracking"):
    return Mark(target, Box(x, 0, 30, 30), status)


def test_a_track_that_changes_its_id_halfway():
    steps = [Step(n, [at(0, 1)], [at(0, 5 + n // 2), at(99, 9, "occluded")]) for n in range(4)]
    assert identity_scores(steps) == pytest.approx({"hota": 0.5**0.5, "idf1": 0.5, "mota": 0.75})
