"""A detector's part in the life of targets: it starts, confirms, merges and retires them."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association import rules
from kbf_tracker.core.association.colours import build_lab_tables
from kbf_tracker.core.association.correction import correct, start
from kbf_tracker.core.association.detection import Detection
from kbf_tracker.core.association.matching import match
from kbf_tracker.core.association.record import Record
from kbf_tracker.core.association.survey import Survey
from kbf_tracker.core.association.trail import LONGEST_TRAIL
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.roster import Roster, most_targets
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.track import Track

_NO_GUIDE = Guide()


class Fusion:
    """Steps a roster, with or without detections.

    A newly detected object is a candidate, which is tracked apart and unreported until it is
    confirmed. Any target that others put into the roster counts as marked by a user.
    """

    def __init__(self, roster: Roster) -> None:
        build_lab_tables()
        self._roster = roster
        self._candidates = Roster(roster.config)
        self._records: dict[Target, Record] = {}
        self._steps: deque[float] = deque(maxlen=LONGEST_TRAIL)
        self._frame_size: tuple[int, ...] | None = None

    def labelled(self, tracks: list[Track]) -> list[Track]:
        """The roster's tracks with the detector's classes and scores."""
        detected = {r.target.id: r for r in self._records_of(self._roster) if r.score is not None}
        return [
            replace(track, label=r.label, score=r.score) if (r := detected.get(track.id)) else track
            for track in tracks
        ]

    def drop_candidates(self) -> None:
        self._candidates = Roster(self._roster.config)

    def step(
        self,
        frames: Sequence[Array],
        seconds: float,
        detections: Sequence[Detection] | None,
        guides: Mapping[int, Guide],
    ) -> list[Track]:
        """Track into the last of `frames`, and apply the detections that were made in the first."""
        frame = frames[-1]
        self._steps.appendleft(seconds)
        self._resize(frame.shape[:2])
        before = [*self._records_of(self._roster), *self._records_of(self._candidates)]
        self._records = {record.target: record for record in before}
        tracks = self._track(self._roster, frame, seconds, guides)
        self._track(self._candidates, frame, seconds, {})
        # Boxes from before a change of resolution would fit no target.
        if detections is not None and all(one.shape[:2] == frame.shape[:2] for one in frames):
            delay = sum(islice(self._steps, len(frames) - 1))
            self._apply(Survey.of(detections, frames, delay, self._roster.config.detection), guides)
        elif all(record.marked for record in before):
            return self.labelled(tracks)
        self._confirm_and_retire()
        return self.labelled(self._roster.tracks())

    def _records_of(self, roster: Roster) -> list[Record]:
        return [self._records.get(target) or Record.of_marked(target) for target in roster.targets]

    def _resize(self, size: tuple[int, ...]) -> None:
        if size != self._frame_size:
            self._frame_size = size
            self._roster.resize(size)
            self.drop_candidates()
            for record in self._records.values():
                record.forget_places()

    def _track(
        self, roster: Roster, frame: Array, seconds: float, guides: Mapping[int, Guide]
    ) -> list[Track]:
        records, advice = {r.target.id: r for r in self._records_of(roster)}, dict(guides)
        for target_id, record in records.items():
            given = guides.get(target_id, _NO_GUIDE)
            record.course.advance(seconds, given.camera_shift)
            if rules.is_guided(record, roster.config.detection):
                advice[target_id] = record.guide(frame, given)
        roster.step(frame, seconds, advice)
        tracks = roster.tracks()
        for track in tracks:
            records[track.id].advance(track, seconds)
        return tracks

    def _apply(self, survey: Survey, guides: Mapping[int, Guide]) -> None:
        settings = self._roster.config.detection
        confirmed, candidates = self._records_of(self._roster), self._records_of(self._candidates)
        measured, kept, new = match(confirmed, candidates, survey, guides, settings)
        for elder, duplicate in rules.duplicates(confirmed, measured, guides):
            if duplicate in measured:
                measured[elder] = measured.pop(duplicate)
            self._roster.remove(duplicate.target.id)
        for roster in (self._roster, self._candidates):
            for record in self._records_of(roster):
                if record in measured:
                    correct(roster, record, measured[record], survey)
                elif record in kept:
                    record.keep()
                elif roster is self._candidates or record.was_tracked(survey.frames_late):
                    record.misses += 1
                    if rules.is_denied(record, settings):
                        record.dismiss()
        staying = [r for r in self._records_of(self._roster) if not rules.may_be_evicted(r)]
        room = self._limit - len(staying) - len(self._candidates.targets)
        started = [start(self._candidates, one, survey) for one in new[: max(room, 0)]]
        self._records |= {record.target: record for record in started}
        together, living = {*measured, *started}, set(self._records.values())
        for record in together:
            record.companions = (record.companions | together) & living

    def _confirm_and_retire(self) -> None:
        roster, settings = self._roster, self._roster.config.detection
        for record in self._records_of(roster):
            if rules.is_forgotten(record, settings):
                roster.remove(record.target.id)
        for record in sorted(self._records_of(self._candidates), key=lambda r: r.target.id):
            target = record.target
            if rules.is_refuted(record):
                self._candidates.remove(target.id)
            elif rules.is_confirmed(record, settings) and self._make_room():
                belief = self._candidates.group_of(target).densities()[target]
                self._candidates.remove(target.id)
                target.id = roster.last_id + 1
                roster.insert(target, belief)

    def _make_room(self) -> bool:
        """Whether another target fits in, if need be in place of the one that is lost longest."""
        records = self._records_of(self._roster)
        if len(records) >= self._limit and (spare := list(filter(rules.may_be_evicted, records))):
            self._roster.remove(max(spare, key=lambda record: record.seconds_lost).target.id)
        return len(self._roster.targets) < self._limit

    @property
    def _limit(self) -> int:
        return min(self._roster.config.detection.targets, most_targets(self._roster.config))
