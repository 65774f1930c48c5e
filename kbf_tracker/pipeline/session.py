"""What the node knows between configuring and cleaning up: its targets and recent frames."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kbf_tracker import Box, Track, Tracker
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.parameters import describe, unknown_parameter
from kbf_tracker.core.targets.config import declared_parameters
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.stamps import to_seconds

PARAMETERS = declared_parameters() | describe(NodeSettings)

_HISTORY_BYTES = 512 << 20


class _Seen(NamedTuple):
    image: Array
    stamp: int
    boxes: dict[int, Box]


class Session:
    """The tracker and the node's settings, from the values of all parameters. Stamps are ns."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        own, of_tracker = _split(parameters)
        self.settings = NodeSettings(**own)
        self.tracker = Tracker(parameters=of_tracker)
        self._history: deque[_Seen] = deque()
        self._history_bytes = 0
        self._pending_boxes = self.settings.boxes

    def afresh(self) -> "Session":
        """A session with the same parameters that has seen nothing."""
        return Session(self.tracker.parameters | vars(self.settings))

    def configure(self, parameters: Mapping[str, Any]) -> None:
        """Change all of these parameters, or none and raise ValueError."""
        own, of_tracker = _split(parameters)
        settings = replace(self.settings, **own)
        self.tracker.configure(of_tracker)
        if settings.initial_boxes != self.settings.initial_boxes:
            self.tracker.clear()
            self._pending_boxes = settings.boxes
        self.settings = settings

    def update(self, image: Array, stamp: int, complain: Callable[[str], object]) -> list[Track]:
        """Track into a frame, and start any initial boxes on it."""
        tracks = self.tracker.update(image, to_seconds(stamp))
        self._remember(_Seen(image, stamp, {t.id: t.box for t in tracks if t.status != "lost"}))
        boxes, self._pending_boxes = self._pending_boxes, []
        for box in boxes:
            try:
                self.add(box)
            except ValueError as refusal:
                complain(f"initial_boxes: {refusal}")
        return self.tracker.tracks if boxes else tracks

    def add(self, box: Box, stamp: int = 0, target_id: int | None = None) -> int:
        """Start a target on the frame with this stamp (zero: the latest), and catch it up."""
        frames = self._since(stamp)
        (image, seconds), *later = [(seen.image, to_seconds(seen.stamp)) for seen in frames]
        started = self.tracker.add(image, box, seconds, target_id=target_id, later_frames=later)
        (now,) = (track.box for track in self.tracker.tracks if track.id == started)
        for seen, between in zip(frames, np.linspace(box, now, len(frames)), strict=True):
            seen.boxes[started] = Box(*between)
        return started

    def boxes_at(self, stamp: int) -> list[Box]:
        """Where the targets that are not lost were in that frame, or else where they are."""
        then = self._since(stamp)[0].boxes
        return [then.get(t.id, t.box) for t in self.tracker.tracks if t.status != "lost"]

    def clear(self) -> None:
        """Remove every target, also those that wait for a frame."""
        self.tracker.clear()
        self._pending_boxes = []

    def _remember(self, seen: _Seen) -> None:
        history = self._history
        history.append(seen)
        self._history_bytes += seen.image.nbytes
        while len(history) > self.settings.history_frames or (
            len(history) > 1 and self._history_bytes > _HISTORY_BYTES
        ):
            self._history_bytes -= history.popleft().image.nbytes

    def _since(self, stamp: int) -> list[_Seen]:
        """From the nearest frame on: the node may have dropped the very one."""
        history = list(self._history)
        if not history:
            raise ValueError("no image has arrived yet: start the camera, then try again")
        if not stamp:
            return history[-1:]
        oldest = min(seen.stamp for seen in history)
        if stamp < oldest:
            raise ValueError(
                f"the image stamped {to_seconds(stamp):.3f} s is older than those kept, which "
                f"start at {to_seconds(oldest):.3f} s: use a newer one, or raise history_frames"
            )
        nearest = min(reversed(range(len(history))), key=lambda i: abs(history[i].stamp - stamp))
        return history[nearest:]


def _split(parameters: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The node's own parameters, and the tracker's."""
    if unknown := parameters.keys() - PARAMETERS.keys():
        raise unknown_parameter(min(unknown), PARAMETERS)
    own_names = describe(NodeSettings)
    own = {name: value for name, value in parameters.items() if name in own_names}
    return own, {name: value for name, value in parameters.items() if name not in own}
