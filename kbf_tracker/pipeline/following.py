"""Which target a robot should follow, and how long each has been unseen."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from kbf_tracker import Track
from kbf_tracker.core.targets.guide import NO_GUIDE, Guide


class Following:
    """The first target is followed. After that, only the user changes whom.

    So if it is lost, removed or expired, a robot stops, and does not turn to a bystander.
    """

    def __init__(self) -> None:
        self.seconds_unseen: dict[int, float] = {}
        self._chosen = 0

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
        """Take the lowest id once there is a target."""
        self._chosen = 0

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
        self._chosen = self._chosen or min(self.seconds_unseen, default=0)
