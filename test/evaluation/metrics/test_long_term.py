from pathlib import Path

import pytest

from kbf_tracker import Box
from kbf_tracker.evaluation.protocol import Step
from kbf_tracker.evaluation.results import collect
from kbf_tracker.evaluation.runs import Contender, Outcome, Run
from kbf_tracker.evaluation.scores import score
from kbf_tracker.evaluation.sequences import Sequence
from kbf_tracker.io.boxes import Mark


def step(x, status="tracking", confidence=1.0, is_present=True, is_labelled=True):
    """The overlap is 1 at x = 0, a half at 10, and nothing at 50."""
    truth = [Mark(1, Box(0, 0, 30, 30))] if is_present else []
    reported = [Mark(1, Box(x, 0, 30, 30), status, None, confidence)]
    return Step(0, truth, reported, is_labelled=is_labelled)


def test_scores_worked_by_hand():
    steps = [step(0), step(10, confidence=0.9), step(50, confidence=0.65), step(0, "lost", 0.1)]
    steps += [step(0, is_present=False)] * 2 + [step(0, "lost", 0.1, is_present=False)]
    scores = score([*steps, step(0, is_present=False, is_labelled=False)])
    expected = {"long_term_precision": 1.5 / 5, "long_term_recall": 1.5 / 4, "long_term_f": 1 / 3}
    expected |= {"astray": 3 / 5, "confident_but_off": 2 / 4, "false_tracking": 1 / 4}
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert scores["reliability"] == {
        "boxes": [0, 2, 0, 0, 0, 0, 1, 0, 0, 4],
        "confidence": pytest.approx([0, 0.2, 0, 0, 0, 0, 0.65, 0, 0, 3.9]),
        "on_target": [0, 1, 0, 0, 0, 0, 0, 0, 0, 2],
    }


def test_f_is_taken_after_precision_and_recall_are_averaged():
    passes = {"shy": [step(0), step(0, "lost")], "bold": [step(0), step(0, is_present=False)]}
    runs = [Run(Sequence(name, Path(name)), Contender("kbf", {}), 0) for name in passes]
    results = collect(runs, [Outcome(run, score(passes[run.sequence.name])) for run in runs])
    assert results["sequences"]["shy"]["summary"]["kbf"]["long_term_f"]["mean"] == 2 / 3
    assert results["summary"]["kbf"]["long_term_f"]["mean"] == 0.75
    assert sum(results["summary"]["kbf"]["reliability"]["boxes"]) == 4
