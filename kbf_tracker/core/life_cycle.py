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
    sure_above: float = parameter(
        0.65, "Confidence needed to learn appearance, or to find a lost target.", low=0, high=1
    )
    lost_after: float = parameter(
        0.5, "Time unseen after which a target is lost.", unit="s", low=0, high=3600
    )


@dataclass
class LifeCycle:
    """The latest confidence in a target, and how long it has gone unseen."""

    confidence: float = 1.0
    status: Status = "tracking"
    seconds_unseen: float = 0.0

    def record(self, confidence: float, seconds: float, settings: LifeCycleSettings) -> None:
        """Account for one more frame, `seconds` after the last."""
        self.confidence = confidence
        if confidence >= (settings.sure_above if self.status == "lost" else settings.seen_above):
            self.status, self.seconds_unseen = "tracking", 0.0
        else:
            self.seconds_unseen += seconds
            self.status = "lost" if self.seconds_unseen > settings.lost_after else "occluded"
