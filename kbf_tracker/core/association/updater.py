"""What a scan does to the targets: evidence on their boxes, new hypotheses, and measurements."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.attention import within_view
from kbf_tracker.core.association.carrying import carried
from kbf_tracker.core.association.pairs import overlaps_then
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.targets.appearance import Appearance
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.bystander import Bystander
from kbf_tracker.core.targets.evidence.source import Verdict
from kbf_tracker.core.targets.hypothesis import Hypothesis
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.weighing import SAME_THING

# Tuned: the overlap from which cues are on the detected object, and the chance that is worth cues.
_ON_OBJECT, _CREDIBLE = 0.55, 0.2


class Match(NamedTuple):
    """The index of a target's `detection`, its chance, and the hypothesis it measures, if any."""

    detection: int
    chance: float
    hypothesis: Hypothesis | None = None
    overlap: float = 1.0


def hear(
    targets: Sequence[BaseTarget], scan: Scan, chances: Array, seconds: float
) -> dict[BaseTarget, Match]:
    """Before they are weighed: take the `chances` (targets, n) that each detection is each one.

    Returns the matches of those that were probably detected.
    """
    poses, matches = within_view([own.pose for own in targets], scan.frames[0].shape), {}
    for target, own, recall in zip(targets, chances, scan.recall(poses).tolist(), strict=True):
        is_detected = own.sum() > 0.5
        match = Match(int(own.argmax()), float(own.max())) if own.sum() >= _CREDIBLE else None
        target.record.scanned(max(recall, is_detected))
        if isinstance(target, Target):
            match = _tell_hypotheses(target, scan, own, match)
        if match and is_detected:
            matches[target] = match
            _, score, label = scan.detections[match.detection]
            target.hit(score, label)
            if isinstance(target, Bystander):
                target.correct(scan.poses[match.detection], score, scan.frames_late, seconds)
        elif recall > 0.5:
            target.miss(recall)
    return matches


def shows_a_part(target: BaseTarget, match: Match) -> bool:
    """Whether a tracked target's first detection shows that the user marked only a part of it."""
    is_first = target.is_marked and target.record.hits == 1
    return is_first and target.status == "tracking" and match.overlap < _ON_OBJECT


def correct(target: BaseTarget, scan: Scan, match: Match) -> None:
    """After its cues have learned: update the hypothesis by its detection."""
    own, score = match.hypothesis, scan.detections[match.detection].score
    is_alive = isinstance(target, Target) and own in target.hypotheses
    if own and is_alive and own.trail.predates(scan.frames_late):
        own.correct(scan.poses[match.detection], score, scan.frames[0], scan.frames_late)


def _tell_hypotheses(
    target: Target, scan: Scan, chances: Array, match: Match | None
) -> Match | None:
    """A strong detection measures the hypothesis on it, or starts one."""
    listed, shared = list(target.hypotheses), overlaps_then(target, scan)
    on_box = np.interp(shared, (SAME_THING, _ON_OBJECT), (0, 1))
    recalls = scan.recall(np.reshape([own.pose for own in listed], (-1, 5)))
    # A weak detection is as often a part of a neighbour.
    strengths = np.minimum(scan.scores / (target.config.detection.score + 1e-9), 1)
    resemblances = scan.resemblance(target.embeddings)
    for own, under, recall in zip(listed, on_box, recalls.tolist(), strict=True):
        chance = float(under @ (chances * strengths))
        own.hear(Verdict(chance, missed=target.record.rate * (1 - chance)), max(recall, chance))
    for row, own in enumerate(listed if scan.embeddings and target.embeddings else ()):
        if (index := int(shared[row].argmax())) in scan.embeddings:
            own.compare(resemblances[index], on_box[row, index])
    if match is None or scan.scores[match.detection] < target.config.detection.score:
        return match
    shared = shared[:, match.detection] * [own.is_seen for own in listed]
    if shared.max(initial=0) > SAME_THING:
        return match._replace(hypothesis=listed[shared.argmax()], overlap=shared.max())
    if new := _hypothesis_on(target, scan, match.detection):
        new.hear(Verdict(match.chance, missed=1 - match.chance), 1.0)
        new.compare(resemblances[match.detection], 1.0)
    return match


def _hypothesis_on(target: Target, scan: Scan, index: int) -> Hypothesis | None:
    """Add one with the detection's looks, where that thing is now."""
    then, frame = scan.poses[index], scan.frames[-1]
    if (now := carried(then, scan.frames)) is None:
        return None
    appearance = Appearance(target.config.make_cues(scan.frames[0], then))
    observation = appearance.observe(frame, Search.at(now, 2))
    now = observation.best_pose() if scan.frames_late else now
    if not observation.sees(now, target.config.life_cycle.seen_above):
        return None
    new = target.add(now, observation)
    new.place(now, frame.shape, np.linspace(then, now, scan.frames_late, endpoint=False))
    return new
