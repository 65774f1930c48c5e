"""Detections that no target explains start tentative targets, which later scans confirm."""

from collections.abc import Collection

import numpy as np

from kbf_tracker.core.association.carrying import carried
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.geometry import intersections
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.bystander import Bystander
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.detection_settings import DetectionSettings
from kbf_tracker.core.targets.target import Target

# Tuned: boxes that overlap this much are one object, if their classes agree and if they do not. A
# doubtful box with the last share inside a surer one of its class is a part of that.
SAME_IF_KIN, _SAME_OTHERWISE, _PART = 0.5, 0.7, 0.6
# Tuned: two detections this far apart confirm a target, whatever their scores.
_PERSISTENT_SECONDS = 0.5


def new_objects(scan: Scan, taken: Collection[int], settings: DetectionSettings) -> list[int]:
    """The detections that are strong, and neither a second box nor a part of one that is taken."""
    known = list(taken)
    for index, (_, score, label) in enumerate(scan.detections):
        if score < settings.score or index in taken:
            continue
        (shared,), (own,), theirs = intersections(scan.poses[[index]], scan.poses[known])
        labels = [scan.detections[other].label for other in known]
        is_kin = np.array([not label or other in ("", label) for other in labels], bool)
        is_same = shared / (own + theirs - shared) > np.where(is_kin, SAME_IF_KIN, _SAME_OTHERWISE)
        is_part = is_kin & (shared / own > _PART) & (score < settings.sure_score)
        if not (is_same | is_part).any():
            known.append(index)
    return known[len(taken) :]


def start(scan: Scan, index: int, config: Config, serial: int) -> Bystander:
    """A tentative one with the looks of a detection, where that thing is now."""
    description = scan.boxes.descriptions[index].copy()
    target = Bystander(0, scan.frames[0], scan.poses[index], config, serial, description)
    _begin(target, scan, index)
    return target


def restart(marked: BaseTarget, scan: Scan, index: int) -> Target:
    """As if a detection had been marked instead."""
    target = Target(marked.id, scan.frames[0], scan.poses[index], marked.config)
    _begin(target, scan, index)
    return target


def _begin(target: BaseTarget, scan: Scan, index: int) -> None:
    then, (_, score, label) = scan.poses[index], scan.detections[index]
    target.hit(score, label)
    target.record.scan_interval = scan.interval
    if scan.frames_late:
        now = carried(then, scan.frames)
        target.catch_up(then if now is None else now, scan.frames_late, scan.delay)


def is_confirmed(target: BaseTarget) -> bool:
    """Whether it was followed into a later frame, and its detections are unlikely to be false."""
    record = target.record
    if record.misses or target.status != "tracking" or not record.seconds_known:
        return False
    persists = record.hits > 1 and record.seconds_known >= _PERSISTENT_SECONDS
    return persists or record.doubt <= 1 - target.config.detection.sure_score
