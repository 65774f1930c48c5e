"""All targets in one frame of reference, and what that tells the tracker in each image."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, pose_of
from kbf_tracker.core.space.body import Body, Kinematics
from kbf_tracker.core.space.gate import Gate
from kbf_tracker.core.space.location import Location
from kbf_tracker.core.space.ranging import Basis
from kbf_tracker.core.space.rigid import Rigid
from kbf_tracker.core.space.settings import SpaceSettings
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.track import Track

# Tuned: how fast, in sizes a second, the search widens while the expected place is in the image.
_WANDER_IF_EMPTY, _WANDER_IF_HIDDEN = 1.0, 0.2
# Tuned: the time after which an unseen target has probably left its gate.
_STRAYING_SECONDS = 3.0
# Tuned: how far a tracked box may be from its expected place.
_LEAP_IN_SIDES, _LEAP_IN_DISTANCES = 0.75, 0.08
# A target that was tracked for longer while the world could not see it starts afresh there.
_BLIND_SECONDS = 0.2


class World:
    """For each frame call `advance`, and if it has a sight, `guides` and then `observe`.

    In a frame that is not fixed, depth still tells occluders from a target, but nothing counts
    against a box for being elsewhere.
    """

    def __init__(self, is_fixed: bool) -> None:
        self._is_fixed = is_fixed
        self._bodies: dict[int, Body] = {}
        self._last_sight: Sight | None = None
        self._seconds = self._blind = 0.0

    @property
    def kinematics(self) -> dict[int, Kinematics]:
        """Of the targets whose distance is known, by id."""
        return {key: known for key, body in self._bodies.items() if (known := body.kinematics)}

    def forget(self, target_id: int) -> None:
        self._bodies.pop(target_id, None)

    def advance(self, seconds: float, tracks: Sequence[Track], settings: SpaceSettings) -> None:
        """Predict over `seconds` from the last frame, whose `tracks` these are."""
        kept = {}
        for track in tracks:
            if (body := self._bodies.get(track.id)) is None:
                continue
            has_moved_on = track.status == "tracking" and body.unseen > _BLIND_SECONDS
            if not has_moved_on and (self._is_fixed or body.unseen <= settings.coast_time):
                body.advance(seconds, settings)
                kept[track.id] = body
        self._last_sight = None if self._blind else self._last_sight
        self._bodies, self._seconds = kept, seconds
        self._blind += seconds

    def carry(self, jump: Rigid) -> None:
        """Keep the targets where they are to the camera, though the frame has jumped."""
        self._last_sight = None
        for body in self._bodies.values():
            body.carry(jump)

    def guides(
        self, sight: Sight, tracks: Sequence[Track], settings: SpaceSettings
    ) -> dict[int, Guide]:
        """Advice for the step from `tracks` to the frame of `sight`, by id."""
        return {track.id: self._guide(sight, track, settings) for track in tracks}

    def observe(
        self, sight: Sight, tracks: Sequence[Track], settings: SpaceSettings
    ) -> dict[int, Location]:
        """Learn from a frame's tracks. Returns their locations in the camera's frame, by id."""
        self._last_sight, self._blind = sight, 0.0
        self._bodies = {track.id: self._bodies.get(track.id) or Body() for track in tracks}
        return {t.id: self._bodies[t.id].observe(sight, t, settings) for t in tracks}

    def _guide(self, sight: Sight, track: Track, settings: SpaceSettings) -> Guide:
        body = self._bodies.get(track.id)
        shift = self._camera_shift(sight, track, body)
        if body is None or (gate := body.gate(sight, settings)) is None:
            return Guide(shift)
        if self._is_fixed and track.status != "tracking":
            return self._search(body, gate, pose_of(track.box), shift)
        if not self._is_fixed:
            return Guide(shift, evidence=gate.log_ratios_if_hidden)
        # A tracked box may be off by its own error and by that of TF, but not leap to a twin.
        leap = _LEAP_IN_SIDES * body.ranging.sides.min() - gate.size / 2
        leap += _LEAP_IN_DISTANCES * math.dist(gate.end, sight.lens)
        return Guide(shift, evidence=replace(gate, radius=gate.radius + leap).log_ratios)

    def _camera_shift(self, sight: Sight, track: Track, body: Body | None) -> Array | None:
        """How the place of a track moves in the image if the target itself stands still."""
        last = self._last_sight
        if not self._is_fixed or last is None or last.camera.size != sight.camera.size:
            return None
        if body and (known := body.kinematics):
            distance = last.distance_to(known.position)
        else:
            distance, last, sight = 1.0, last.centred, sight.centred
        point = last.lens + distance * last.rays(np.array(track.region[:2]))
        before, after = last.place(point, 1.0), sight.place(point, 1.0)
        if before is None or after is None or not sight.shows(after[:2], max(sight.camera.size)):
            return None
        return after - before

    def _search(self, body: Body, gate: Gate, pose: Array, shift: Array | None) -> Guide:
        """For an unseen target: where the world expects it, and what speaks for each place."""
        sight, point = gate.sight, body.expected_point
        place = None if point is None else sight.place(point, gate.size)
        if place is not None and sight.shows(place[:2]):
            (is_hidden,), (is_empty,) = gate.verdicts(np.append(place, pose[3:])[None])
            is_confirmed = body.ranging.basis == Basis.DEPTH and not (is_hidden or is_empty)
            rate = 0 if is_confirmed else _WANDER_IF_EMPTY if is_empty else _WANDER_IF_HIDDEN
            body.wander += rate * gate.size * self._seconds
        elif place is not None:
            margin = math.exp(pose[LOG_SIZE])
            place[:2] = np.clip(place[:2], -margin, np.add(sight.camera.size, margin))
        wide = gate.widened(body.stray)
        log_strayed = math.log(-math.expm1(-body.unseen / _STRAYING_SECONDS) + 1e-9)

        def evidence(poses: Array) -> Array:
            return np.maximum(gate.log_ratios(poses), log_strayed + wide.log_ratios(poses))

        return Guide(np.zeros(3) if shift is None else shift, place, evidence=evidence)
