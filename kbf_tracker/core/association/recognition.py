"""What a scan teaches of who is who: each target's looks, and who was seen beside it."""

from collections.abc import Mapping, Sequence

import numpy as np

from kbf_tracker.core.association.detection import is_person
from kbf_tracker.core.association.initiator import SAME_IF_KIN
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.association.updater import Match
from kbf_tracker.core.geometry import overlaps
from kbf_tracker.core.motion.flow import hidden_points
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.bystander import Bystander

# Tuned: the least chance and confidence at which identity is certain, the share of a box that
# others may hide, and the overlap up to which a box shows only the other person.
_CERTAIN, _HIDDEN, _APART = 0.8, 0.3, 0.25


def learn(scan: Scan, detected: Mapping[BaseTarget, Match], everyone: Sequence[BaseTarget]) -> None:
    """After the targets have concluded their frame."""
    targets, indices = list(detected), [match.detection for match in detected.values()]
    poses, tokens = scan.poses[indices], {own.record.token for own in everyone}
    shared, hidden = overlaps(poses, poses), hidden_points(poses, poses).mean(axis=1)
    is_certain = np.array([_is_certain(own, match) for own, match in detected.items()], bool)
    for row, (target, index) in enumerate(zip(targets, indices, strict=True)):
        if index in scan.embeddings:
            target.embeddings.age = 0.0
        _embed_marked_view(target)
        if not is_certain[row]:
            continue
        beside = np.flatnonzero((shared[row] < SAME_IF_KIN) & is_certain).tolist()
        target.record.meet([targets[other].record for other in beside], tokens)
        if isinstance(target, Bystander):
            target.learn(scan.frames[0], poses[row], scan.boxes.descriptions[index])
        if index in scan.embeddings and hidden[row] < _HIDDEN:
            target.embeddings.propose(scan.embeddings[index])
        for other in scan.embeddings:
            if other in indices and shared[row, indices.index(other)] < _APART:
                target.embeddings.reject(scan.embeddings[other])


def _is_certain(target: BaseTarget, match: Match) -> bool:
    if isinstance(target, Bystander):
        # Its confidence is about the box, and not about who is in it.
        return match.chance >= _CERTAIN
    return target.status == "tracking" and min(match.chance, target.confidence) >= _CERTAIN


def _embed_marked_view(target: BaseTarget) -> None:
    """The user's word is the surest view, but only a detector can say that it shows a person."""
    embedder, embeddings = target.config.embedder, target.embeddings
    if embedder and embeddings.marked is not None and is_person(target.record.label):
        embeddings.learn(embedder.embed(embeddings.marked))
        embeddings.marked = None
