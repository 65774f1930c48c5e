"""The front door: targets go in, and each frame gives their tracks."""

from collections.abc import Iterable, Mapping
from typing import Any

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.detection import Detection, checked_detections
from kbf_tracker.core.association.fusion import Fusion
from kbf_tracker.core.exposure import Exposure
from kbf_tracker.core.frames import checked_frame, checked_stamp, time_step
from kbf_tracker.core.geometry import checked_box, pose_of
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.gallery.embeddings import portrait
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.roster import Roster, check_count
from kbf_tracker.core.targets.stepping import conclude
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.track import Track


class Tracker:
    """Follows any number of marked or detected targets through the frames of one camera.

    `parameters` maps dotted names to values; `filter` and `seed`, if given, override theirs.
    If `is_live`, a built-in detector runs beside the frames, so results depend on its timing.
    A call that raises ValueError has changed nothing.
    """

    def __init__(
        self,
        filter: str | None = None,
        seed: int | None = None,
        parameters: Mapping[str, Any] | None = None,
        *,
        is_live: bool = False,
    ) -> None:
        given = {"filter": filter, "seed": seed}
        overrides = {name: value for name, value in given.items() if value is not None}
        self._roster = Roster(Config({**(parameters or {}), **overrides}))
        self._fusion, self._exposure = Fusion(self._roster, is_live), Exposure()
        self._stamp: float | None = None

    @property
    def parameters(self) -> dict[str, Any]:
        """The value in force of every parameter, by dotted name."""
        return dict(self._roster.config.values)

    @property
    def tracks(self) -> list[Track]:
        """The latest track of every target, new ones included, in order of id."""
        return self._roster.tracks()

    def add(
        self,
        frame: Array,
        box: Iterable[float],
        stamp: float | None = None,
        *,
        target_id: int | None = None,
        later_frames: Iterable[tuple[Array, float | None]] = (),
    ) -> int:
        """Start a target at `box` (x, y, width, height) in `frame`, and return its id.

        With `target_id`, that target starts afresh instead. If the frame is an old one, give the
        (frame, stamp) pairs that `update` has had since as `later_frames`: the target catches up.
        """
        frame, stamp = checked_frame(frame), checked_stamp(stamp)
        pose = pose_of(checked_box(box, frame.shape))
        roster = self._roster
        if target_id is None:
            check_count(len(roster.confirmed) + 1, roster.config)
        else:
            roster.find(target_id)
        frame = self._exposure.compensated(frame)
        target = Target(target_id or roster.last_id + 1, frame, pose, roster.config)
        if roster.config.embedder:
            target.embeddings.marked = portrait(frame, pose)
        alone = Roster(roster.config)
        alone.insert(target)
        for later_frame, later_stamp in later_frames:
            later_frame, later_stamp = checked_frame(later_frame), checked_stamp(later_stamp)
            later_frame = self._exposure.compensated(later_frame)
            seconds = time_step(stamp, later_stamp)
            situations = alone.follow(later_frame, seconds, {})
            conclude(situations, alone.targets, alone.budget)
            alone.finish(later_frame, seconds)
            stamp = later_stamp
        roster.insert(target)
        self._stamp = self._stamp if stamp is None else stamp
        return target.id

    def update(
        self,
        frame: Array,
        stamp: float | None = None,
        detections: Iterable[Detection] | None = None,
        *,
        earlier_frames: Iterable[Array] = (),
        guides: Mapping[int, Guide] | None = None,
    ) -> list[Track]:
        """Track every target into `frame`, taken at `stamp` seconds (30 frames a second without).

        `detections` is None if no detector ran, and empty if it saw nothing. If they were made in
        an older frame, give that one and those that `update` has had since as `earlier_frames`.
        `guides` holds, by target id, what is known from outside the image, such as the camera's
        motion. If the resolution has changed, the tracks are scaled to the new one.
        """
        frames, stamp = [*map(checked_frame, [*earlier_frames, frame])], checked_stamp(stamp)
        detections = None if detections is None else checked_detections(detections)
        seconds, self._stamp = time_step(self._stamp, stamp), stamp
        self._exposure.measure(frames[-1], seconds)
        frames = [*map(self._exposure.compensated, frames)]
        self._fusion.step(frames, seconds, detections, guides or {})
        return self.tracks

    def remove(self, target_id: int) -> None:
        """Stop tracking a target. Its id is not used again."""
        self._roster.remove(self._roster.find(target_id))

    def clear(self) -> None:
        """Remove every target."""
        self._roster.remove(*self._roster.targets)

    def configure(self, parameters: Mapping[str, Any]) -> None:
        """Change parameters, all of them or none. Targets keep their ids and places."""
        roster = self._roster
        config = Config({**roster.config.values, **parameters})
        check_count(len(roster.confirmed), config)
        if config.values != roster.config.values:
            roster.reconfigure(config)
