"""Whether a target is tracked, occluded or lost, which follows from the weights of its belief."""

from dataclasses import dataclass
from typing import Literal

from kbf_tracker.core.parameters import Settings, parameter

Status = Literal["tracking", "occluded", "lost"]


@dataclass(frozen=True)
class LifeCycleSettings(Settings):
    seen_above: float = parameter(
        0.5,
        "Confidence below which tracking ends, and match of the cues below which they see nothing.",
        low=0,
        high=1,
    )
    sure_above: float = parameter(0.65, "Match of the cues needed to learn.", low=0, high=1)
    found_above: float = parameter(
        0.75, "Confidence needed to track an occluded or lost target again.", low=0, high=1
    )
    lost_after: float = parameter(
        0.3, "Time not tracked after which a target is lost.", unit="s", low=0, high=3600
    )

    def status(self, before: Status, margin: float, is_leap: bool, seconds_unseen: float) -> Status:
        """`margin` is the confidence less the weight of the next hypothesis.

        A leap to another hypothesis is a find, unless `seen_above` lets tracking never end.
        """
        goes_on = before == "tracking" and not (is_leap and self.seen_above)
        if margin >= (self.seen_above if goes_on else self.found_above):
            return "tracking"
        return "lost" if before == "lost" or seconds_unseen > self.lost_after else "occluded"
