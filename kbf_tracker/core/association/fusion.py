"""One frame for all targets, with or without a detector's scan."""

from collections import deque
from collections.abc import Collection, Mapping, Sequence
from itertools import islice

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association import deleter, initiator, updater
from kbf_tracker.core.association.associator import chances_of
from kbf_tracker.core.association.detection import Detection
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.limits import MAX_FRAMES_LATE
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.roster import Roster, most_targets
from kbf_tracker.core.targets.stepping import Situations, conclude
from kbf_tracker.core.targets.target import Target


class Fusion:
    """Steps a roster. Mortal are the targets that a detector started and that nobody follows."""

    def __init__(self, roster: Roster) -> None:
        self._roster, self._serial = roster, 0
        self._steps: deque[float] = deque(maxlen=MAX_FRAMES_LATE)

    def step(
        self,
        frames: Sequence[Array],
        seconds: float,
        detections: Sequence[Detection] | None,
        guides: Mapping[int, Guide],
    ) -> None:
        """Track into the last of `frames`, and apply the detections that were made in the first."""
        self._steps.appendleft(seconds)
        roster, scan = self._roster, self._scan(detections, frames)
        situations = roster.follow(frames[-1], seconds, guides)
        followed = [own for own, situation in situations.items() if situation.guide.is_followed]
        matches = self._associate(scan, situations) if scan else {}
        denied = list(filter(deleter.is_denied, self._mortal(followed)))
        for target in denied:
            target.lose(target.course)
        conclude({own: situations[own] for own in situations if own not in denied})
        if scan:
            self._update(scan, matches, followed)
        if not all(target.is_marked for target in roster.targets):
            mortal = self._mortal(followed)
            roster.remove(*deleter.duplicates(roster.targets, mortal))
            roster.remove(*filter(deleter.is_expired, mortal))
            self._confirm(followed)

    def _scan(self, detections: Sequence[Detection] | None, frames: Sequence[Array]) -> Scan | None:
        # Boxes from before a change of resolution would fit no target.
        if detections is None or any(one.shape[:2] != frames[-1].shape[:2] for one in frames):
            return None
        delay = sum(islice(self._steps, len(frames) - 1))
        return Scan.of(detections, self._roster.config.detection.classes, frames, delay)

    def _associate(self, scan: Scan, situations: Situations) -> dict[Target, updater.Match]:
        pairs = zip(situations, chances_of(scan, situations), strict=True)
        return {own: match for own, chances in pairs if (match := updater.hear(own, scan, chances))}

    def _update(
        self, scan: Scan, matches: Mapping[Target, updater.Match], followed: Collection[Target]
    ) -> None:
        """Correct the detected targets, start new ones, and note who was seen beside whom."""
        roster, detected = self._roster, {}
        for target, match in matches.items():
            if updater.shows_a_part(target, match):
                # Its gallery holds no view of the whole.
                target = initiator.start(scan, match.detection, roster.config, target.id, serial=0)
                roster.insert(target)
            else:
                updater.correct(target, scan, match)
            detected[target] = match.detection
        new = initiator.new_objects(scan, set(detected.values()), roster.config.detection)
        room = self._limit - len(roster.targets) + len(self._spare(followed))
        for index in new[: max(room, 0)]:
            self._serial += 1
            roster.insert(target := initiator.start(scan, index, roster.config, 0, self._serial))
            detected[target] = index
        records = [target.record for target in roster.targets]
        for target, index in detected.items():
            target.record.meet([own.record for own in detected if detected[own] != index], records)

    def _confirm(self, followed: Collection[Target]) -> None:
        """At the limit, the target that is lost longest gives way."""
        roster = self._roster
        for target in [own for own in roster.targets if not own.id and initiator.is_confirmed(own)]:
            if len(roster.confirmed) >= self._limit and (spare := self._spare(followed)):
                roster.remove(max(spare, key=lambda own: own.record.seconds_lost))
            if len(roster.confirmed) < self._limit:
                roster.confirm(target)

    def _mortal(self, followed: Collection[Target]) -> list[Target]:
        return [own for own in self._roster.targets if not own.is_marked and own not in followed]

    def _spare(self, followed: Collection[Target]) -> list[Target]:
        return [own for own in self._mortal(followed) if own.id and own.status == "lost"]

    @property
    def _limit(self) -> int:
        return min(self._roster.config.detection.targets, most_targets(self._roster.config))
