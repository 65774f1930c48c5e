"""Each target in metres, for RViz: its position, uncertainty, velocity and path."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from kbf_tracker import Track
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.body import Kinematics
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.rigid import IDENTITY, Rigid
from kbf_tracker.display.hypotheses import CIRCLE
from kbf_tracker.display.overlay import STATUS_COLOURS, Colour
from kbf_tracker.display.shapes import Kind, Shape, line, words

_PATH_POINTS = 300
# As shares of a target's size, so that a cup is drawn as neatly as a person.
_PATH_STEP, _LINE, _TEXT, _SMALLEST_BALL, _RING = 0.05, 0.015, 0.15, 0.05, 0.5
_FOLLOWED_COLOUR = 255, 255, 255


@dataclass
class _Past:
    """Where a target was seen, and its longer side then, in metres."""

    size: float
    path: deque[Array] = field(default_factory=lambda: deque(maxlen=_PATH_POINTS))


class WorldShapes:
    """For one frame of reference. A target that is no longer known keeps its path and its name."""

    def __init__(self) -> None:
        self._pasts: dict[int, _Past] = {}

    def update(
        self,
        tracks: Sequence[Track],
        known: Mapping[int, Kinematics],
        followed: int,
        camera: Camera,
        camera_pose: Rigid | None,
    ) -> list[Shape]:
        """In the fixed frame, whose floor is z = 0; without a `camera_pose`, in the camera's."""
        self._pasts = {t.id: self._pasts[t.id] for t in tracks if t.id in self._pasts}
        up, shapes = np.array([0, 0, 1] if camera_pose else [0, -1, 0]), []
        for track in tracks:
            now, colour = known.get(track.id), STATUS_COLOURS[track.status]
            if now and track.status == "tracking":
                seen = (camera_pose or IDENTITY).inverse.apply(now.position)
                sides = np.divide(track.box[2:], camera.focal) * abs(camera.distance_to(seen))
                self._note(track.id, now.position, float(sides.max()))
            if (past := self._pasts.get(track.id)) is None:
                continue
            size, place = past.size, now.position if now else past.path[-1]
            name = f"{track.id} {track.status}" + ", followed" * (track.id == followed)
            shapes.append(
                words("name", track.id, name, place + 0.6 * size * up, colour, _TEXT * size)
            )
            path = line("path", track.id, np.array([*past.path, place]), colour, _LINE * size)
            if camera_pose:
                # Seen from one side, a path in the air says little without its shadow.
                shapes.append(path._replace(namespace="floor_path", points=path.points * (1, 1, 0)))
            shapes.append(path._replace(opacity=0.25) if camera_pose else path)
            if now:
                shapes += _motion(track.id, now, colour, size)
            if now and camera_pose:
                shapes += _on_floor(track.id, place, colour, size, track.id == followed)
        return shapes

    def _note(self, target_id: int, position: Array, size: float) -> None:
        past = self._pasts.setdefault(target_id, _Past(size))
        past.size = size
        if not past.path or np.linalg.norm(position - past.path[-1]) > _PATH_STEP * size:
            past.path.append(position)


def _motion(number: int, known: Kinematics, colour: Colour, size: float) -> Iterator[Shape]:
    """An ellipsoid that reaches two standard deviations, and an arrow to one second ahead."""
    variances, axes = np.linalg.eigh(known.covariance[:3, :3])
    # Of the axes and their mirror image, one is a rotation.
    turn = tuple(Rotation.from_matrix(axes * np.sign(np.linalg.det(axes))).as_quat().tolist())
    diameters = tuple(np.maximum(4 * np.sqrt(np.abs(variances)), _SMALLEST_BALL * size).tolist())
    ball = Shape("position", number, Kind.SPHERE, colour, diameters, opacity=0.4)
    yield ball._replace(position=known.position, orientation=turn)
    # The shaft's diameter, the head's diameter and the head's length.
    scale = 2 * _LINE * size, 5 * _LINE * size, 6 * _LINE * size
    ends = np.array([known.position, known.position + known.velocity])
    yield Shape("velocity", number, Kind.ARROW, colour, scale, ends)


def _on_floor(
    number: int, place: Array, colour: Colour, size: float, is_followed: bool
) -> Iterator[Shape]:
    """A plumb line, without which height and distance look alike, and the followed one's ring."""
    foot = place * (1, 1, 0)
    yield line("plumb_line", number, np.array([place, foot]), colour, _LINE * size / 2)
    if is_followed:
        ring = foot + _RING * size * np.column_stack([CIRCLE, np.zeros(len(CIRCLE))])
        yield line("followed", number, ring, _FOLLOWED_COLOUR, 2 * _LINE * size)
