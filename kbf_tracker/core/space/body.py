"""One target in metres: where it is, how it moves, and where it can be while it is unseen."""

import math
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import Box
from kbf_tracker.core.space.estimate import MOVING, STILL, Estimate
from kbf_tracker.core.space.gate import Gate
from kbf_tracker.core.space.location import Distance, Location, locate
from kbf_tracker.core.space.ranging import NOMINAL_DISTANCE, Basis, Ranging
from kbf_tracker.core.space.rigid import Rigid
from kbf_tracker.core.space.settings import SpaceSettings
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.core.targets.track import Track

# Without a distance, the camera's travel is taken to shift a target as if it were this near.
_NEAREST_METRES = 1.0

# The rest is tuned on a hand-held camera among still objects and on a generated walker.
_POSE_ERROR = 0.01  # rad
_SLACK, _SLACK_WITHOUT_ODOMETRY = 0.04, 0.1  # of the distance
_JOLT = 4.0  # m / s^2, within one frame
_SWERVE = 0.6  # of the target's speed
_ODOMETRY_DRIFT, _WORST_DRIFT = 0.005, 0.03  # m / s
_LONGEST_PATH_SECONDS = 5.0
_SURELY_STILL = 0.8
_LEAVING_SHARE = 0.25


class Kinematics(NamedTuple):
    """A position (3,) in metres, a velocity (3,), and the covariance (6, 6) of both."""

    position: Array
    velocity: Array
    covariance: Array


class Body:
    """Call `advance` for every frame, and then `observe` if the frame has a sight.

    `wander` is how far the target may have got, over and above its own speed, since it was seen
    `unseen` seconds ago.
    """

    def __init__(self) -> None:
        self.ranging = Ranging()
        self.wander = self.unseen = self._step = 0.0
        self._seen: Estimate | None = None
        self._expected: Estimate | None = None
        self._lens, self._box_error = np.zeros(3), np.zeros((3, 3))

    @property
    def kinematics(self) -> Kinematics | None:
        if self._expected is None or self.ranging.basis == Basis.NOTHING:
            return None
        mean, covariance = self._expected.mean, self._expected.covariance.copy()
        # The box's error changes slowly, so no number of frames averages it away.
        covariance[:3, :3] += self._box_error
        return Kinematics(mean[:3], mean[3:], covariance)

    @property
    def expected_point(self) -> Array | None:
        """Its position (3,), or if its distance is unknown a point in its direction."""
        return self._expected.mean[:3] if self._expected else None

    def advance(self, seconds: float, settings: SpaceSettings) -> None:
        self.unseen, self._step = self.unseen + seconds, seconds
        if self._seen:
            acceleration, coasting = settings.object_acceleration, settings.coast_time
            self._expected = self._seen.predicted(self.unseen, acceleration, coasting)

    def carry(self, jump: Rigid) -> None:
        """Move along with the coordinates of a frame that has jumped."""
        if self._seen and self._expected:
            turn = Rigid(jump.rotation, np.zeros(3))
            motion = turn if self.ranging.basis == Basis.NOTHING else jump
            self._seen, self._expected = self._seen.carried(motion), self._expected.carried(motion)
            self._lens = jump.apply(self._lens)

    def gate(self, sight: Sight, settings: SpaceSettings) -> Gate | None:
        """Where it can be in a frame: it may have stopped, walked on, or swerved a little."""
        if (seen := self._seen) is None:
            return None
        start, basis, size = seen.mean[:3], self.ranging.basis, self.ranging.size
        end = start + min(self.unseen, _LONGEST_PATH_SECONDS) * seen.mean[3:]
        doubt = math.sqrt(np.trace(seen.covariances[MOVING, 3:, 3:]) / 3)
        speed = seen.weights[MOVING] * (_SWERVE * np.linalg.norm(seen.means[MOVING, 3:]) + doubt)
        spread = min(self.wander + (speed + _ODOMETRY_DRIFT) * self.unseen, settings.search_radius)
        if basis == Basis.NOTHING:
            travel = math.dist(sight.lens, self._lens)
            spread, sight = spread + travel * NOMINAL_DISTANCE.mean / _NEAREST_METRES, sight.centred
        offset = end - sight.lens
        distance = max(math.hypot(*offset), 1e-9)
        slack = (_SLACK if sight.is_fixed else _SLACK_WITHOUT_ODOMETRY) * distance + spread
        slack, thickness = slack + _JOLT * min(self._step, 1.0) ** 2 / 2, math.inf
        if basis == Basis.DEPTH:
            deviation = math.sqrt(offset @ seen.covariance[:3, :3] @ offset) / distance
            thickness = self.ranging.sides.min() / 2 + 3 * deviation + slack
        return Gate(sight, start, end, size, size / 2 + slack, thickness)

    @property
    def stray(self) -> float:
        """How far it may have got from its gate, by turning off its path or by odometry's drift."""
        speed = math.hypot(*self._seen.mean[3:]) if self._seen else 0.0
        return self.wander + (speed + _WORST_DRIFT) * self.unseen

    def observe(self, sight: Sight, track: Track, settings: SpaceSettings) -> Location:
        """Learn from a frame's track, and return where it is in the camera's own frame."""
        ranging, basis = self.ranging, self.ranging.basis
        if track.status != "tracking":
            ranging.note(sight, None, None)
            return locate(track, sight.camera, None)
        gate = self.gate(sight, settings)
        if gate and not gate.sight.distance_to(gate.end) > 0:
            gate = None
        measured = ranging.measure(sight, track, self._step, gate, settings)
        if gate is None or ranging.basis != basis:
            gate = self._seen = self._expected = None
        if ranging.basis == Basis.NOTHING and not sight.is_fixed:
            ranging.note(sight, track.box, None)
            return locate(track, sight.camera, None)
        self._lens, sight = sight.lens, sight.centred if ranging.basis == Basis.NOTHING else sight
        distance = measured or self._stand_in(sight, track.box)
        location = locate(track, sight.camera, distance)
        if not (gate and self._is_leaving_the_image(gate, track.box, location)):
            if measured:
                ranging.learn_sides(sight, track.box, distance.mean, afresh=gate is None)
            self._update(sight, track.box, location, distance, ranging.is_fresh and not measured)
        self._expected, self.unseen, self.wander = self._seen, 0.0, 0.0
        is_known = ranging.is_fresh and ranging.basis != Basis.NOTHING
        ranging.note(sight, track.box, distance.mean if is_known else None)
        return location if is_known else locate(track, sight.camera, None)

    def _stand_in(self, sight: Sight, box: Box) -> Distance:
        """The distance in a frame that has none of its own."""
        expected = self.kinematics
        if expected is None or not self.ranging.is_fresh:
            return self.ranging.by_learned_size(sight, box)
        ray = expected.position - sight.lens
        variance = ray @ expected.covariance[:3, :3] @ ray / (ray @ ray)
        return Distance(sight.distance_to(expected.position), math.sqrt(variance))

    def _is_leaving_the_image(self, gate: Gate, box: Box, location: Location) -> bool:
        """A box tends to cling to the border. That must not set a still target moving."""
        sight, outside = gate.sight, gate.sight.shares_outside(box).max()
        error = math.dist(sight.pose.apply(location.position), gate.end)
        is_still = bool(self._seen and self._seen.weights[STILL] > _SURELY_STILL)
        is_near = error < gate.radius + 2 * outside * gate.size
        return sight.is_fixed and is_still and outside > _LEAVING_SHARE and is_near

    def _update(
        self, sight: Sight, box: Box, location: Location, distance: Distance, is_bearing_only: bool
    ) -> None:
        rotation = sight.pose.rotation
        error = location.covariance + (_POSE_ERROR * distance.mean) ** 2 * np.eye(3)
        # Where the image's border cuts the box, its centre is not the target's.
        noise = error + np.diag(np.append(sight.shares_outside(box) * self.ranging.sides, 0) ** 2)
        if is_bearing_only:
            noise += np.outer(location.bearing, location.bearing) * distance.mean**2
        else:
            self._box_error = rotation @ error @ rotation.T
        measured = sight.pose.apply(location.position), rotation @ noise @ rotation.T
        expected = self._expected
        self._seen = expected.updated(*measured) if expected else Estimate.first(*measured)
