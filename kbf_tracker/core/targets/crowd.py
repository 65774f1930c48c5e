"""Moves all of a camera's bystanders into a frame, with one call of the optical flow."""

from collections.abc import Mapping, Sequence

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.flow import Flow, hidden_points
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.bystander import Bystander
from kbf_tracker.core.targets.guide import NO_GUIDE, Guide


class Crowd:
    """The bystanders among `targets`, as they stand at the end of a frame."""

    def __init__(self, targets: Sequence[BaseTarget], frame: Array) -> None:
        self._members = [own for own in targets if isinstance(own, Bystander)]
        poses = np.array([own.pose for own in self._members])
        in_view = np.reshape([own.pose for own in targets if own.status == "tracking"], (-1, 5))
        hidden = hidden_points(poses, in_view)
        is_lost = np.array([[own.status == "lost"] for own in self._members])
        self._hidden = hidden.mean(axis=1).tolist()
        self._flow = Flow(frame, poses, hidden | is_lost, with_background=True)

    def move(self, frame: Array, seconds: float, guides: Mapping[int, Guide]) -> None:
        """Into the next frame. `guides` go by target id."""
        expected = seconds * np.array([own.course.velocity + own.pan for own in self._members])
        moves = zip(*self._flow.moves(frame, expected), self._hidden, strict=True)
        for own, (shift, camera, support, hidden) in zip(self._members, moves, strict=True):
            known = guides.get(own.id, NO_GUIDE).camera_shift
            own.move(seconds, shift, camera if known is None else known, float(support), hidden)
