"""Which target a robot should follow, and how long each has been unseen."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from kbf_tracker import Track
from kbf_tracker.core.targets.guide import NO_GUIDE, Guide
from kbf_tracker.pipeline.frame import Objects
from kbf_tracker.pipeline.last_seen import LastSeen

# A person is picked at start-up after standing in front for so long, since others may yet be found.
_STANDING_SECONDS = 0.5


class Following:
    """Whom the user chooses is followed, and only the user changes that.

    So if that target is lost, removed or expired, a robot stops, and does not turn to a bystander.
    """

    def __init__(self) -> None:
        self.seconds_unseen: dict[int, float] = {}
        self._chosen = self._candidate = 0
        self._seconds_as_candidate = 0.0
        self._last_seen: LastSeen | None = None

    def followed(self, pose_target: int, tracks: Sequence[Track]) -> int:
        """The followed id, or 0 if there is no such target."""
        wanted = pose_target or self._chosen
        return wanted if any(track.id == wanted for track in tracks) else 0

    def guides(self, pose_target: int, guides: Mapping[int, Guide]) -> dict[int, Guide]:
        """These guides by id, with word to the followed target that it is not to be retired."""
        wanted = pose_target or self._chosen
        followed = {wanted: replace(guides.get(wanted, NO_GUIDE), is_followed=True)}
        return {**guides, **(followed if wanted else {})}

    def start_over(self) -> None:
        """Follow nobody, until there is a candidate."""
        self._chosen = self._candidate = 0

    def choose(self, target_id: int) -> None:
        self._chosen = target_id

    def note_mark(self, target_id: int, tracks: Sequence[Track]) -> None:
        """A target that the user marks takes the place of a followed one that is lost or gone."""
        if not any(track.id == self._chosen and track.status != "lost" for track in tracks):
            self._chosen = target_id

    def note_frame(self, tracks: Sequence[Track], seconds: float) -> None:
        """Account for a frame `seconds` after the last."""
        before = self.seconds_unseen
        self.seconds_unseen = {
            track.id: 0.0 if track.status == "tracking" else before.get(track.id, 0.0) + seconds
            for track in tracks
        }

    def take_first(self) -> None:
        """If nobody has been chosen, choose the lowest id."""
        self._chosen = self._chosen or min(self.seconds_unseen, default=0)

    def take_steady(self, candidate: int, seconds: float) -> None:
        """If nobody has been chosen, choose one who stays the candidate from frame to frame."""
        is_same, self._candidate = candidate == self._candidate, candidate
        self._seconds_as_candidate = is_same * (self._seconds_as_candidate + seconds)
        if self._seconds_as_candidate >= _STANDING_SECONDS:
            self._chosen = self._chosen or candidate

    def last_seen(self, followed: int, stamp: int, objects: Objects) -> LastSeen | None:
        """Account for a frame's objects. None while the followed target is tracked, or has none."""
        if self.seconds_unseen.get(followed):
            last = self._last_seen
            return last if last and last.target_id == followed else None
        if seen := objects.kinematics.get(followed):
            camera = objects.camera_pose
            self._last_seen = LastSeen.of(followed, stamp, objects.frame_id, seen, camera)
        return None
