"""Whether a target is tracked, occluded or lost, from evidence that builds up over frames."""

import math
from dataclasses import dataclass
from typing import Literal

from scipy.special import expit, logit

from kbf_tracker.core.parameters import Settings, parameter

Status = Literal["tracking", "occluded", "lost"]

# Tuned: the time over which evidence is averaged, and the most that one frame counts.
_EVIDENCE_SECONDS = 0.12
_LARGEST_SHARE = 0.5
# Tuned: the least that a frame counts while the target is not tracked.
_SHARE_IN_DOUBT = 0.4
# Tuned: the time over which confidence in a mere prediction fades.
_FADING_SECONDS = 0.5
# Tuned log odds: to start following a box, to stop, and the lead by which another replaces it.
_TAKE_UP = -1.2
_GIVE_UP = -2.5
_LEAD = 0.5
_LEAD_OVER_TRACKED = 1.8
# Tuned: below each confidence, a better place is sought at its period even while tracking.
_UNQUESTIONED, _PERIOD_IN_SLIGHT_DOUBT = 0.93, 0.4
_QUESTIONED, _PERIOD_IN_DOUBT = 0.75, 0.09
# Log odds are kept within this, so that evidence can always turn them.
_SUREST = 6.0


@dataclass(frozen=True)
class LifeCycleSettings(Settings):
    seen_above: float = parameter(
        0.5, "Confidence, and match of the cues, below which tracking ends.", low=0, high=1
    )
    sure_above: float = parameter(0.65, "Match of the cues needed to learn.", low=0, high=1)
    found_above: float = parameter(
        0.75, "Confidence needed to track an occluded or lost target again.", low=0, high=1
    )
    lost_after: float = parameter(
        0.3, "Time not tracked after which a target is lost.", unit="s", low=0, high=3600
    )


@dataclass
class LifeCycle:
    """The chance that a target's box is on it, and how long it has not been tracked.

    `is_following`: the box moves with something seen, even if that may not be the target.
    """

    settings: LifeCycleSettings
    confidence: float = 1.0
    status: Status = "tracking"
    seconds_unseen: float = 0.0
    is_following: bool = True
    _seconds_since_search: float = 0.0

    @property
    def is_expected(self) -> bool:
        """Whether the prediction is worth a look."""
        return self.is_following or self.status != "lost"

    @property
    def odds_to_beat(self) -> float:
        """The log odds above which something seen elsewhere is preferred to the box."""
        lead = _LEAD_OVER_TRACKED if self.status == "tracking" else _LEAD
        return max(_TAKE_UP, self._log_odds + lead) if self.is_following else _TAKE_UP

    def wants_search(self, seconds: float) -> bool:
        """Whether to search in a frame `seconds` after the last: if tracked, only now and then."""
        self._seconds_since_search += seconds
        period = _PERIOD_IN_DOUBT if self.confidence < _QUESTIONED else _PERIOD_IN_SLIGHT_DOUBT
        if self.status == "tracking" and (
            self.confidence > _UNQUESTIONED or self._seconds_since_search < period
        ):
            return False
        self._seconds_since_search = 0.0
        return True

    def goes_on_with(self, match: float, log_odds: float) -> bool:
        """Whether to follow what is seen at the prediction."""
        if self.status != "tracking" and self.is_following:
            return match >= self.settings.seen_above and max(log_odds, self._log_odds) > _GIVE_UP
        return match >= self.settings.seen_above and (self.is_following or log_odds > _TAKE_UP)

    def prefers(self, match: float, log_odds: float) -> bool:
        """Whether to leave the box for something seen elsewhere."""
        return match >= self.settings.seen_above and log_odds > self.odds_to_beat

    def weigh(self, log_odds: float, seconds: float) -> None:
        """Account for what one more frame says of the thing that is followed."""
        if self.is_following:
            share = min(-math.expm1(-seconds / _EVIDENCE_SECONDS), _LARGEST_SHARE)
            share = share if self.status == "tracking" else max(share, _SHARE_IN_DOUBT)
            log_odds = self._log_odds + share * (log_odds - self._log_odds)
        confidence, tracked = float(expit(log_odds)), self.status == "tracking"
        if confidence >= (self.settings.seen_above if tracked else self.settings.found_above):
            self.saw(confidence)
        else:
            self.missed(confidence, seconds)
            self.is_following = True

    def coast(self, seconds: float) -> None:
        """Account for a frame in which nothing is followed."""
        confidence = min(self.confidence, self.settings.seen_above)
        self.missed(confidence * math.exp(-seconds / _FADING_SECONDS), seconds)

    def saw(self, confidence: float) -> None:
        """Account for a frame in which the target is tracked."""
        self.confidence, self.status, self.seconds_unseen = confidence, "tracking", 0.0
        self.is_following = True

    def missed(self, confidence: float, seconds: float) -> None:
        """Account for a frame in which it is not, `seconds` after the last frame."""
        self.seconds_unseen += seconds
        self.status = "lost" if self.seconds_unseen > self.settings.lost_after else "occluded"
        self.confidence, self.is_following = confidence, False

    @property
    def _log_odds(self) -> float:
        return min(max(float(logit(self.confidence)), -_SUREST), _SUREST)
