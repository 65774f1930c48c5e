"""Whether a target is tracked, occluded or lost, from the confidence of each frame."""

from dataclasses import dataclass
from typing import Literal

from kbf_tracker.core.parameters import Settings, parameter

Status = Literal["tracking", "occluded", "lost"]


@dataclass(frozen=True)
class LifeCycleSettings(Settings):
    seen_above: float = parameter(
        0.5, "Confidence below which a target is occluded and coasts.", low=0, high=1
    )
    sure_above: float = parameter(0.65, "Confidence needed to learn appearance.", low=0, high=1)
    found_above: float = parameter(
        0.75, "Confidence needed to take up an occluded or lost target.", low=0, high=1
    )
    lost_after: float = parameter(
        0.3, "Time unseen after which a target is lost.", unit="s", low=0, high=3600
    )


@dataclass
class LifeCycle:
    """The latest confidence in a target, and how long it has gone unseen."""

    settings: LifeCycleSettings
    confidence: float = 1.0
    status: Status = "tracking"
    seconds_unseen: float = 0.0

    def accepts(self, confidence: float) -> bool:
        """Whether a sighting counts. Finding a target takes more than keeping it."""
        tracking = self.status == "tracking"
        return confidence >= (self.settings.seen_above if tracking else self.settings.found_above)

    def saw(self, confidence: float) -> None:
        """Account for a frame with a sighting."""
        self.confidence, self.status, self.seconds_unseen = confidence, "tracking", 0.0

    def missed(self, confidence: float, seconds: float) -> None:
        """Account for a frame without one, `seconds` after the last frame."""
        self.seconds_unseen += seconds
        self.status = "lost" if self.seconds_unseen > self.settings.lost_after else "occluded"
        self.confidence = min(confidence, self.settings.seen_above)
