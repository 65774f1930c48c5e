"""A detection as a measurement: it starts a target, moves one, or takes one up again."""

from dataclasses import replace

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.carrying import carried
from kbf_tracker.core.association.record import Record
from kbf_tracker.core.association.survey import Sighting, Survey
from kbf_tracker.core.geometry import ANGLE
from kbf_tracker.core.targets.roster import Roster
from kbf_tracker.core.targets.target import Target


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
    gain, error = record.weigh(sighting), sighting.pose - then.pose
    if then.status != "tracking":
        gain[:2] = 1
    change = gain * error
    seen = then.pose + change
    record.course.measure(seen, survey.delay)

    if then.status == record.status == "tracking":
        now = record.trail.ago(0).pose + change
        record.trail.shift(change)
    else:
        found = carried(seen, survey.frames)
        if found is None or (survey.frames_late and not record.shows(survey.frames[-1], found)):
            return
        now = found
        record.trail.redraw(seen, now, survey.frames_late)
    if target.pose[ANGLE]:
        seen, now = (_turned_like(target.pose, upright) for upright in (seen, now))
    _move(roster, target, survey.frames[0], seen, now)


def _turned_like(pose: Array, upright: Array) -> Array:
    """An upright box says little of a turned ellipse's shape, so only its centre is taken."""
    return np.append(upright[:2], pose[2:])


def _move(roster: Roster, target: Target, frame: Array, seen: Array, now: Array) -> None:
    """Take the target's look from the full pose `seen` in `frame`, and put its belief at `now`.

    The belief is relative to the look that the cues hold, so it moves as a whole with them.
    """
    prior = None
    if target.life_cycle.status == "lost":
        target.resume(frame, seen)
    else:
        belief, known = roster.group_of(target).densities()[target], slice(target.space.dimension)
        means = belief.means.copy()
        means[:, known] += (now - target.pose)[known]
        prior = replace(belief, means=means)
        target.refit(frame, seen)
        target.life_cycle.saw(1.0)
    target.pose = now
    roster.insert(target, prior)
