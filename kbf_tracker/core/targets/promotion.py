"""Which of a detector's targets get the cues: the followed one, and any that it leaves in doubt."""

from collections.abc import Collection

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.bystander import Bystander
from kbf_tracker.core.targets.gallery.description import describe
from kbf_tracker.core.targets.roster import Roster
from kbf_tracker.core.targets.saved import lost_target
from kbf_tracker.core.targets.target import Target

# Tuned: the time between scans that the flow can bridge, and how long a box may drift unchecked.
_BRIDGED_SECONDS, _UNCHECKED_SECONDS = 0.8, 1.2
# What making cues costs, in passes of them.
_PASSES = 2


def review(roster: Roster, frame: Array, followed: Collection[int]) -> None:
    """At the end of a frame, promote bystanders and demote targets. `followed` are ids."""
    # Filters that targets share are the papers', and need cues for all.
    is_shared = roster.config.tracker.grouping != "separate"
    for own in [own for own in roster.targets if own.id and not own.is_marked]:
        is_owed = is_shared or own.id in followed
        if isinstance(own, Bystander):
            if is_owed or (_is_in_doubt(own) and roster.budget.allows("cues") >= _PASSES):
                roster.budget.spend("cues", _PASSES)
                roster.replace(own, _promoted(own, frame))
        elif not is_owed and _is_left_to_the_detector(own):
            roster.replace(own, _demoted(own, frame))


def _is_in_doubt(bystander: Bystander) -> bool:
    """Cues are best made before the box has drifted, so a slow detector counts at once."""
    is_slow = bystander.record.scan_interval > _BRIDGED_SECONDS
    is_adrift = bystander.seconds_unchecked > _UNCHECKED_SECONDS
    return bystander.status != "lost" and (is_slow or is_adrift)


def _is_left_to_the_detector(target: BaseTarget) -> bool:
    record = target.record
    is_quick = not record.seconds_undetected and record.scan_interval <= _BRIDGED_SECONDS
    return target.status == "tracking" and is_quick


def _promoted(bystander: Bystander, frame: Array) -> Target:
    config, serial = bystander.config, bystander.serial
    if bystander.status == "tracking":
        target = Target(bystander.id, frame, bystander.pose, config, serial)
    else:
        target = lost_target(bystander.id, bystander.snapshots, config, serial)
        target.frame_shape = bystander.frame_shape
    target.succeed(bystander)
    # A target's course holds the steady part of the camera's motion.
    target.course.velocity = target.course.velocity + bystander.pan
    return target


def _demoted(target: BaseTarget, frame: Array) -> Bystander:
    description = describe(frame, target.pose[None])[0]
    bystander = Bystander(target.id, frame, target.pose, target.config, target.serial, description)
    bystander.succeed(target)
    return bystander
