"""What a scan does to one target: evidence on its hypotheses, a new one, and a measurement."""

from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.associator import overlaps_then
from kbf_tracker.core.association.carrying import carried
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.targets.appearance import Appearance
from kbf_tracker.core.targets.evidence.source import Verdict
from kbf_tracker.core.targets.hypothesis import Hypothesis
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.weighing import SAME_THING

# Tuned: the overlap from which cues are on the detected object, and the chance that is worth cues.
_ON_OBJECT, _CREDIBLE = 0.55, 0.2


class Match(NamedTuple):
    """The index of a target's `detection`, and the hypothesis that it measures, if any."""

    detection: int
    hypothesis: Hypothesis | None = None
    overlap: float = 1.0


def hear(target: Target, scan: Scan, chances: Array) -> Match | None:
    """Before a target is weighed: take the `chances` (n,) that each detection is of it.

    Returns its match, if it was probably detected.
    """
    record, shared = target.record, overlaps_then(target, scan)
    detected = np.interp(shared, (SAME_THING, _ON_OBJECT), (0, 1)) @ chances
    for hypothesis, chance in zip(target.hypotheses, detected.tolist(), strict=True):
        hypothesis.hear(Verdict(chance, missed=record.rate * (1 - chance)))
    match = _paired(target, scan, chances, shared) if chances.sum() >= _CREDIBLE else None
    if match is None or chances.sum() <= 0.5:
        record.miss(target.hypotheses[target.tracked] if target.tracked else 0.0)
        return None
    _, score, label = scan.detections[match.detection]
    if score >= target.config.detection.score:
        record.hit(score, label)
    else:
        record.glimpse()
    return match


def shows_a_part(target: Target, match: Match) -> bool:
    """Whether a tracked target's first detection shows that the user marked only a part of it."""
    is_first = target.is_marked and target.record.hits == 1
    return is_first and target.status == "tracking" and match.overlap < _ON_OBJECT


def correct(target: Target, scan: Scan, match: Match) -> None:
    """After its cues have learned: update the hypothesis by its detection."""
    hypothesis, score = match.hypothesis, scan.detections[match.detection].score
    if hypothesis and hypothesis in target.hypotheses and hypothesis.predates(scan.frames_late):
        hypothesis.correct(scan.poses[match.detection], score, scan.frames[0], scan.frames_late)


def _paired(target: Target, scan: Scan, chances: Array, shared: Array) -> Match:
    """The likeliest detection. A strong one measures the hypothesis on it, or starts one.

    `shared` (h, n) holds the overlaps of hypotheses and detections.
    """
    index, listed = int(chances.argmax()), list(target.hypotheses)
    if scan.detections[index].score < target.config.detection.score:
        return Match(index)
    shared = shared[:, index] * [own.is_seen for own in listed]
    if shared.max(initial=0) > SAME_THING:
        return Match(index, listed[shared.argmax()], shared.max())
    _hypothesise(target, scan, index, float(chances[index]))
    return Match(index)


def _hypothesise(target: Target, scan: Scan, index: int, chance: float) -> None:
    """Add a hypothesis with the detection's looks, where that thing is now."""
    then, frame = scan.poses[index], scan.frames[-1]
    if (now := carried(then, scan.frames)) is None:
        return
    appearance = Appearance(target.config.make_cues(scan.frames[0], then))
    observation = appearance.observe(frame, Search.at(now, 2))
    now = observation.best_pose() if scan.frames_late else now
    if observation.sees(now, target.config.life_cycle.seen_above):
        path = np.linspace(then, now, scan.frames_late, endpoint=False)
        new = target.add(now, observation)
        new.place(now, frame.shape, path)
        new.hear(Verdict(chance, missed=1 - chance))
