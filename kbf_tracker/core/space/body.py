"""One target in metres: where it is, how it moves and how big it is."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.estimate import MOVING, Estimate
from kbf_tracker.core.space.gate import Gate
from kbf_tracker.core.space.location import Distance, Location, distance_from_size, locate
from kbf_tracker.core.space.ranging import Basis, Ranging
from kbf_tracker.core.space.rigid import Rigid
from kbf_tracker.core.space.settings import SpaceSettings
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.core.targets.track import Track

# A target of unknown distance is put on a sphere round the camera, and only its direction counts.
_NOMINAL_DISTANCE = Distance(3.0, 0.03)
_NEAREST_PARALLAX = 1.0
# So long a distance stays good for the frames that bring none, as when depth comes at 4 Hz.
_BRIDGED_SECONDS = 0.6

# The rest is tuned on a hand-held camera among still objects and on a generated walker.
_POSE_ERROR = 0.01  # rad
_SIZE_LEARNING = 0.1
_LEARNED_SIZE_ERROR = 0.1
_SLACK_IN_DISTANCES = 0.04
_SWERVE = 0.6  # of the target's speed
_ODOMETRY_DRIFT = 0.005  # m / s


class Kinematics(NamedTuple):
    """A position (3,) in metres, a velocity (3,), and the covariance (6, 6) of both."""

    position: Array
    velocity: Array
    covariance: Array


class Body:
    """Call `advance` for every frame, and then `observe` if the frame has a sight.

    `size` is the geometric mean of the box's sides in metres. `wander` is how far the target may
    have got, over and above its own speed, since it was seen `unseen` seconds ago.
    """

    def __init__(self) -> None:
        self.basis = Basis.NOTHING
        self.size = self.wander = self.unseen = 0.0
        self._seen: Estimate | None = None
        self._expected: Estimate | None = None
        self._ranging = Ranging()
        self._narrow_side = self._step = self._unranged = 0.0
        self._lens, self._box_error = np.zeros(3), np.zeros((3, 3))

    @property
    def kinematics(self) -> Kinematics | None:
        if self._expected is None or self.basis == Basis.NOTHING:
            return None
        mean, covariance = self._expected.mean, self._expected.covariance.copy()
        # The box's error changes slowly, so no number of frames averages it away.
        covariance[:3, :3] += self._box_error
        return Kinematics(mean[:3], mean[3:], covariance)

    def advance(self, seconds: float, settings: SpaceSettings) -> None:
        self.unseen += seconds
        self._step = seconds
        if self._seen:
            acceleration, coasting = settings.object_acceleration, settings.coast_time
            self._expected = self._seen.predicted(self.unseen, acceleration, coasting)

    def carry(self, jump: Rigid) -> None:
        """Move along with the coordinates of a frame that has jumped."""
        if self._seen and self._expected:
            turn = Rigid(jump.rotation, np.zeros(3))
            motion = turn if self.basis == Basis.NOTHING else jump
            self._seen, self._expected = self._seen.carried(motion), self._expected.carried(motion)
            self._lens = jump.apply(self._lens)

    def gate(self, sight: Sight, settings: SpaceSettings) -> Gate | None:
        """Where it can be in a frame."""
        if self._seen is None or self._expected is None:
            return None
        seen, own_sight = self._seen, self._own(sight)
        start, end = seen.mean[:3], self._expected.mean[:3]
        doubt = math.sqrt(np.trace(seen.covariances[MOVING, 3:, 3:]) / 3)
        speed = seen.weights[MOVING] * (_SWERVE * np.linalg.norm(seen.means[MOVING, 3:]) + doubt)
        spread = self.wander + (speed + _ODOMETRY_DRIFT) * self.unseen
        if self.basis == Basis.NOTHING:
            travel = np.linalg.norm(sight.lens - self._lens)
            spread += travel * _NOMINAL_DISTANCE.mean / _NEAREST_PARALLAX
        slack = _SLACK_IN_DISTANCES * np.linalg.norm(end - own_sight.lens)
        slack += min(spread, settings.search_radius)
        if self.basis != Basis.DEPTH:
            return Gate(own_sight, start, end, self.size, self.size / 2 + slack, math.inf)
        ray = (end - sight.lens) / max(np.linalg.norm(end - sight.lens), 1e-9)
        thickness = self._narrow_side / 2 + 3 * math.sqrt(ray @ seen.covariance[:3, :3] @ ray)
        return Gate(sight, start, end, self.size, self.size / 2 + slack, thickness + slack)

    def observe(self, sight: Sight, track: Track, settings: SpaceSettings) -> Location:
        """Learn from a frame's track, and return where it is in the camera's own frame."""
        if track.status != "tracking":
            self._ranging.note(sight, None, None)
            return locate(track, sight.camera, None)
        measured = self._measure(sight, track, settings)
        self._unranged = 0.0 if measured else self._unranged + self._step
        is_fresh = self._unranged < _BRIDGED_SECONDS
        self._lens, sight = sight.lens, self._own(sight)
        if is_bridged := is_fresh and not measured:
            distance = self._expected_distance(sight)
        else:
            distance = measured or self._distance_by_learned_size(sight, track)
        location = locate(track, sight.camera, distance)
        if measured:
            self._learn_size(np.array(track.box[2:]) * distance.mean / sight.camera.focal)
        self._update(sight, track, location, distance, is_bridged)
        is_known = is_fresh and self.basis != Basis.NOTHING
        self._ranging.note(sight, track.box, distance.mean if is_known else None)
        return location if is_known else locate(track, sight.camera, None)

    def _own(self, sight: Sight) -> Sight:
        return sight.centred if self.basis == Basis.NOTHING else sight

    def _measure(self, sight: Sight, track: Track, settings: SpaceSettings) -> Distance | None:
        """None if depth brings nothing new. A change of basis starts the estimate anew."""
        gate = self.gate(sight, settings) if self.basis == Basis.DEPTH else None
        if gate and not sight.distance_to(gate.end) > 0:
            gate = self._seen = self._expected = None
        if gate and self._unranged >= _BRIDGED_SECONDS:
            gate = replace(gate, thickness=math.inf)
        if distance := self._ranging.from_depth(sight, track, gate):
            basis = Basis.DEPTH
        elif gate:
            return None
        elif distance := distance_from_size(
            track, sight.camera, settings.object_width, settings.object_height
        ):
            basis = Basis.SIZE
        else:
            distance, basis = _NOMINAL_DISTANCE, Basis.NOTHING
        if basis != self.basis:
            self.basis, self._seen, self._expected = basis, None, None
        return distance

    def _distance_by_learned_size(self, sight: Sight, track: Track) -> Distance:
        mean = self.size * sight.pixels_a_metre / math.sqrt(track.box.width * track.box.height)
        return Distance(mean, _LEARNED_SIZE_ERROR * mean)

    def _learn_size(self, sides: Array) -> None:
        share = _SIZE_LEARNING if self._expected else 1.0
        self.size += share * (math.sqrt(sides.prod()) - self.size)
        self._narrow_side += share * (sides.min() - self._narrow_side)

    def _expected_distance(self, sight: Sight) -> Distance:
        expected = self.kinematics
        assert expected
        ray = expected.position - sight.lens
        variance = ray @ expected.covariance[:3, :3] @ ray / (ray @ ray)
        return Distance(sight.distance_to(expected.position), math.sqrt(variance))

    def _update(
        self, sight: Sight, track: Track, location: Location, distance: Distance, is_bridged: bool
    ) -> None:
        camera, rotation = sight.camera, sight.pose.rotation
        sides = np.array(track.box[2:]) * distance.mean / camera.focal
        error = location.covariance + (_POSE_ERROR * distance.mean) ** 2 * np.eye(3)
        # Where the image's border cuts the box, its centre is not the target's.
        low = np.array(track.box[:2])
        cut = np.maximum(-low, low + track.box[2:] - camera.size).clip(0) / track.box[2:]
        noise = error + np.diag(np.append(cut * sides, 0) ** 2)
        if is_bridged:
            noise = noise + np.outer(location.bearing, location.bearing) * distance.mean**2
        else:
            self._box_error = rotation @ error @ rotation.T
        measured = sight.pose.apply(location.position), rotation @ noise @ rotation.T
        estimate = self._expected.updated(*measured) if self._expected else None
        self._seen = self._expected = estimate or Estimate.first(*measured)
        self.unseen = self.wander = 0.0
