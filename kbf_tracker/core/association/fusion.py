"""One frame for all targets, with or without a detector's scan."""

from collections.abc import Collection, Mapping, Sequence

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association import deleter, initiator, recognition, updater
from kbf_tracker.core.association.associator import chances_of
from kbf_tracker.core.association.detection import Detection
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.association.scanner import Scanner
from kbf_tracker.core.association.updater import Match
from kbf_tracker.core.targets import promotion
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.bystander import Bystander
from kbf_tracker.core.targets.guide import NO_GUIDE, Guide
from kbf_tracker.core.targets.roster import Roster, most_targets
from kbf_tracker.core.targets.stepping import conclude


class Fusion:
    """Steps a roster. Mortal are the targets that a detector started and that nobody follows."""

    def __init__(self, roster: Roster, is_live: bool) -> None:
        self._roster, self._scanner, self._serial = roster, Scanner(roster, is_live), 0

    def step(
        self,
        frames: Sequence[Array],
        seconds: float,
        detections: Sequence[Detection] | None,
        guides: Mapping[int, Guide],
    ) -> None:
        """Track into the last of `frames`, and apply the detections that were made in the first."""
        roster, frame = self._roster, frames[-1]
        followed = [key for key, guide in guides.items() if key and guide.is_followed]
        situations = roster.follow(frame, seconds, guides)
        scan, matches = self._scanner.step(frames, seconds, detections), {}
        if scan:
            chances = chances_of(scan, roster.targets, guides)
            matches = updater.hear(roster.targets, scan, chances, seconds)
        denied = list(filter(deleter.is_denied, self._mortal(followed)))
        for target in denied:
            target.lose(target.course)
        for target in roster.targets:
            if isinstance(target, Bystander):
                target.conclude(seconds, guides.get(target.id, NO_GUIDE))
        undecided = {own: situations[own] for own in situations if own not in denied}
        conclude(undecided, roster.targets, roster.budget)
        if scan:
            self._update(scan, matches, followed)
        if not all(target.is_marked for target in roster.targets):
            mortal = self._mortal(followed)
            roster.remove(*deleter.duplicates(roster.targets, mortal))
            roster.remove(*filter(deleter.is_expired, mortal))
            self._confirm(followed)
            promotion.review(roster, frame, followed)
        roster.finish(frame, seconds)

    def _update(
        self, scan: Scan, matches: Mapping[BaseTarget, Match], followed: Collection[int]
    ) -> None:
        """Correct the detected targets, start new ones, and note who was seen beside whom."""
        roster, detected = self._roster, {}
        for target, match in matches.items():
            if updater.shows_a_part(target, match):
                # Its gallery holds no view of the whole.
                target = initiator.restart(target, scan, match.detection)
                roster.insert(target)
            else:
                updater.correct(target, scan, match)
            detected[target] = match
        taken = {match.detection for match in detected.values()}
        new = initiator.new_objects(scan, taken, roster.config.detection)
        room = self._limit - len(roster.targets) + len(self._spare(followed))
        for index in new[: max(room, 0)]:
            self._serial += 1
            roster.insert(target := initiator.start(scan, index, roster.config, self._serial))
            detected[target] = Match(index, chance=1.0)
        recognition.learn(scan, detected, roster.targets)

    def _confirm(self, followed: Collection[int]) -> None:
        """At the limit, the target that is lost longest gives way."""
        roster = self._roster
        for target in [own for own in roster.targets if not own.id and initiator.is_confirmed(own)]:
            if len(roster.confirmed) >= self._limit and (spare := self._spare(followed)):
                roster.remove(max(spare, key=lambda own: own.record.seconds_lost))
            if len(roster.confirmed) < self._limit:
                roster.confirm(target)

    def _mortal(self, followed: Collection[int]) -> list[BaseTarget]:
        return [own for own in self._roster.targets if not own.is_marked and own.id not in followed]

    def _spare(self, followed: Collection[int]) -> list[BaseTarget]:
        return [own for own in self._mortal(followed) if own.id and own.status == "lost"]

    @property
    def _limit(self) -> int:
        return min(self._roster.config.detection.targets, most_targets(self._roster.config))
