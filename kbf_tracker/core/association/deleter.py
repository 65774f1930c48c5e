"""When a detector's targets are given up and retired. A marked or followed one never is."""

from collections.abc import Collection, Sequence

import numpy as np

from kbf_tracker.core.geometry import overlaps
from kbf_tracker.core.targets.base import BaseTarget

# Tuned: one miss is chance, however slow the detector is. Boxes that overlap this much are one.
_MISSES, _DUPLICATE = 2, 0.6


def is_denied(target: BaseTarget) -> bool:
    """Whether the detector has missed it for longer than its patience lasts."""
    record = target.record
    # A target that was detected only briefly has earned no more patience than that.
    earned = record.seconds_known - record.seconds_undetected
    patience = min(target.config.detection.patience, earned)
    return record.misses >= _MISSES and record.seconds_undetected >= patience


def is_expired(target: BaseTarget) -> bool:
    """Whether it is lost for good. A tentative target has no second chance."""
    if not target.id:
        return target.status == "lost" or target.record.misses >= _MISSES
    return target.status == "lost" and target.record.seconds_lost >= target.config.detection.memory


def duplicates(targets: Sequence[BaseTarget], mortal: Collection[BaseTarget]) -> list[BaseTarget]:
    """Those that are tracked on the same object as a marked, a followed or an older target."""
    tracked = [own for own in targets if own.status == "tracking"]
    tracked.sort(key=lambda own: (not own.is_marked, own in mortal, not own.id, own.id))
    poses = np.reshape([own.pose for own in tracked], (-1, 5))
    pairs = np.argwhere(np.triu(overlaps(poses, poses) > _DUPLICATE, 1))
    return [tracked[b] for a, b in pairs if tracked[a].differs_from(tracked[b]) < 0.5]
