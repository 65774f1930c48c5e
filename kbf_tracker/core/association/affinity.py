"""How well detections fit a target, by its predicted mixture, its course and its colours."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.record import Record
from kbf_tracker.core.association.survey import Survey
from kbf_tracker.core.association.trail import Moment
from kbf_tracker.core.geometry import LOG_SIZE, corners, overlaps, sides

# All of these are tuned on crowds.
# The colour distance that halves the affinity. Two views of a person lie about 0.04 apart, and two
# people 0.17. The longer a target is unseen, the less its place says, and the nearer it must be.
_COLOURS_IF_TRACKED = 0.12
_COLOURS_BY_SECONDS_UNSEEN = ((0.5, 2.0), (0.1, 0.06))
# How far a detection's centre strays, in target sizes, across and down.
_CENTRE_NOISE = np.array([0.15, 0.15])
_COURSE_WEIGHT = 0.7
_LEAST_OVERLAP_IF_MARKED = 0.3
# A target with this share inside a detection may be a part of it, and has other colours.
_PART_SHARE = 0.85
_LIKENESS_OF_A_PART = 0.5
# A target may come back nearer or farther. After so long, its shape counts half as much.
_SHAPE_SECONDS = 2.0
# The deviation of the log of a detected height: at once, and more for each second unmeasured.
_HEIGHT_NOISE = 0.1
_HEIGHT_DRIFT = 0.1
# The share of the affinity that is left at a wrong height, and far off course.
_AT_WRONG_HEIGHT = 0.3
_OFF_COURSE = 0.7


def affinities(record: Record, survey: Survey, poses: Array) -> Array:
    """How well each sighting, at `poses` (n, 5), fits the target as it was: (n,), from 0 to 1."""
    then, course = record.trail.ago(survey.frames_late), record.course
    shapes = _concentric_overlaps(course.pose, poses) ** (1 / (1 + course.seconds / _SHAPE_SECONDS))
    on_course = np.exp(-0.5 * course.distances(poses, survey.delay) ** 2)
    place = np.maximum(_predicted_overlaps(then, poses), _COURSE_WEIGHT * shapes * on_course)
    if then.status == "tracking" and not record.hits:
        # What a user marked may be any part of the object, so its look does not count yet.
        return place * (place >= _LEAST_OVERLAP_IF_MARKED)
    scores = np.maximum([one.score for one in survey.sightings], 0.5)
    steadiness = _OFF_COURSE + (1 - _OFF_COURSE) * on_course
    return scores * place * steadiness * _likenesses(record, then, survey, poses)


def _likenesses(record: Record, then: Moment, survey: Survey, poses: Array) -> Array:
    """By colours and by height, which tells objects at different distances apart: (n,)."""
    course, is_tracked = record.course, then.status == "tracking"
    growth = np.log(sides(poses)[:, 1] / sides(course.pose)[1])
    same_height = np.exp(-0.5 * (growth / (_HEIGHT_NOISE + _HEIGHT_DRIFT * course.seconds)) ** 2)
    distances = 1 - np.array([one.colours for one in survey.sightings]) @ record.colours
    if_unseen = np.interp(course.seconds, *_COLOURS_BY_SECONDS_UNSEEN)
    by_colours = 1 / (1 + (distances / (_COLOURS_IF_TRACKED if is_tracked else if_unseen)) ** 3)
    likenesses = by_colours * (_AT_WRONG_HEIGHT + (1 - _AT_WRONG_HEIGHT) * same_height)
    is_part = is_tracked & (shares_inside(then.pose, poses) > _PART_SHARE)
    return np.maximum(likenesses, _LIKENESS_OF_A_PART * is_part)


def _predicted_overlaps(then: Moment, poses: Array) -> Array:
    """The overlap with the target's box or, if greater, with its shape wherever its mixture is.

    The mixture's part is the likelihood of each centre, as a share of the most that it could be.
    """
    noise = np.diag((_CENTRE_NOISE * np.exp(then.pose[LOG_SIZE])) ** 2)
    mixture = then.centre
    spreads = mixture.covariances + noise
    offsets = poses[:, None, :2] - then.pose[:2] - mixture.means
    distances = np.einsum("nka,kab,nkb->nk", offsets, np.linalg.inv(spreads), offsets)
    heights = mixture.weights * np.sqrt(np.linalg.det(noise) / np.linalg.det(spreads))
    by_mixture = _concentric_overlaps(then.pose, poses) * (np.exp(-distances / 2) @ heights)
    return np.maximum(overlaps(then.pose[None], poses)[0], by_mixture)


def _concentric_overlaps(pose: Array, poses: Array) -> Array:
    moved = poses.copy()
    moved[:, :2] = pose[:2]
    return overlaps(pose[None], moved)[0]


def shares_inside(pose: Array, poses: Array) -> Array:
    """The share of a full pose's box that lies inside each of the others: (n, 5) -> (n,)."""
    own, theirs = corners(pose), corners(poses)
    common = np.minimum(own[2:], theirs[:, 2:]) - np.maximum(own[:2], theirs[:, :2])
    return np.maximum(common, 0).prod(axis=1) / sides(pose).prod()
