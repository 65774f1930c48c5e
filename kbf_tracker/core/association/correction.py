"""A detection as a measurement: it starts a target, moves one, or takes one up again."""

from dataclasses import replace

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.carrying import carried
from kbf_tracker.core.association.colours import has_colours
from kbf_tracker.core.association.record import Record
from kbf_tracker.core.association.survey import Sighting, Survey
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import ANGLE, Box, overlaps, pose_of, sides
from kbf_tracker.core.targets.roster import Roster
from kbf_tracker.core.targets.target import Target

# A target that overlapped its detection less than this was not truly on the object.
_ON_OBJECT = 0.55


def start(roster: Roster, sighting: Sighting, survey: Survey) -> Record:
    """A new target, with the look that it had in the sighting's frame and its present place."""
    target = Target(roster.last_id + 1, survey.frames[0], sighting.pose, roster.config)
    now = carried(sighting.pose, survey.frames)
    target.pose = sighting.pose if now is None else now
    roster.insert(target)
    record = Record.of_detected(target, sighting, survey.delay)
    record.trail.redraw(sighting.pose, target.pose, survey.frames_late)
    return record


def correct(roster: Roster, record: Record, sighting: Sighting, survey: Survey) -> None:
    """Fuse a sighting with the target as it was in that frame, and bring the result up to date."""
    if len(record.trail) <= survey.frames_late:
        # The user marked it in a later frame, which is the better word on where it is.
        record.keep()
        return
    target, then = record.target, record.trail.ago(survey.frames_late)
    gain = record.weigh(sighting)
    if then.status != "tracking":
        gain[:2] = 1
    seen = _blend(then.pose, sighting.pose, gain)
    change = seen - then.pose
    record.course.measure(seen, survey.delay)

    was_on_it = overlaps(then.pose[None], sighting.pose[None])[0, 0] >= _ON_OBJECT
    is_unbroken = was_on_it and then.status == record.status == "tracking"
    if is_unbroken:
        now = record.trail.ago(0).pose + change
        record.trail.shift(change)
    else:
        found = carried(seen, survey.frames)
        if found is None or (
            survey.frames_late and not has_colours(survey.frames[-1], found, sighting.colours)
        ):
            # It has been hidden since. The image or a later detection must find it.
            return
        now = found
        record.trail.redraw(seen, now, survey.frames_late)
    if target.pose[ANGLE]:
        # An upright box says little of a turned ellipse's shape, so only its centre is taken.
        seen, now = (np.append(upright[:2], target.pose[2:]) for upright in (seen, now))
    belief = None if record.status == "lost" else _moved_belief(roster, target, now)
    # The cues come from the detector's frame, the one in which the object is known to be visible.
    if is_unbroken:
        target.refit(survey.frames[0], seen)
        target.life_cycle.saw(1.0)
    else:
        target.resume(survey.frames[0], seen)
    target.pose = now
    roster.insert(target, belief)


def _blend(pose: Array, measured: Array, gain: Array) -> Array:
    """Between two upright full poses, by the gains (4,) of x, y, width and height."""
    centre = pose[:2] + gain[:2] * (measured - pose)[:2]
    own_sides = sides(pose) * (sides(measured) / sides(pose)) ** gain[2:]
    return pose_of(Box(*(centre - own_sides / 2), *own_sides))


def _moved_belief(roster: Roster, target: Target, pose: Array) -> GaussianMixture:
    """The belief is relative to the look that the cues hold, so it moves as a whole with them."""
    belief, known = roster.group_of(target).densities()[target], slice(target.space.dimension)
    means = belief.means.copy()
    means[:, known] += (pose - target.pose)[known]
    return replace(belief, means=means)
