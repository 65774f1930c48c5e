"""The sources' raw values on every choice that trackers make, and the right answers."""

from collections import Counter, defaultdict
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from kbf_tracker.core.association import pairs
from kbf_tracker.core.geometry import overlaps, pose_of
from kbf_tracker.core.targets import bystander
from kbf_tracker.core.targets.evidence import history
from kbf_tracker.core.targets.target import Target

TERMS = {
    "hypotheses": history.TERMS,
    "detections": pairs.TARGET_TERMS,
    "bystanders": bystander.TERMS,
    "bystanders' detections": pairs.BYSTANDER_TERMS,
}
# A box counts as wrong up to the first overlap, and as right from the second.
OVERLAPS = {"hypotheses": (0.1, 0.3), "bystanders": (0.25, 0.5)}
# A detection is of the person whom it overlaps most, if by more than this.
ON_PERSON = 0.3
# Below this visibility, a box on the target is more and more on what hides it.
VISIBLE = 0.3
# A target that was wrong for longer has learned other looks, and teaches nothing more.
STRAYED_SECONDS = 1.0


class EvidenceLog:
    """Within `listening`, call `label` after each update of a tracker."""

    def __init__(self, recording):
        self._recording, self._rows, self._pending = recording, defaultdict(list), []
        self._choices, self._trials, self._seconds_wrong, self._people = 0, {}, Counter(), {}

    @contextmanager
    def listening(self):
        conclude, values_of = Target.conclude, bystander.Bystander.values
        target_values, bystander_values = pairs.target_values, pairs.bystander_values

        def noting_hypotheses(target, situation):
            if seen := [own for own in target.hypotheses if own.evidence]:
                poses = np.array([own.pose for own in seen])
                values = np.array([own.evidence.spans.ravel() for own in seen])
                self._note("hypotheses", target, poses, values, situation.log_ratios(poses))
            conclude(target, situation)

        def noting_bystander(target):
            return self._note("bystanders", target, target.pose[None], [values_of(target)])[0]

        def noting_pairs(target, scan):
            return self._note("detections", target, scan.poses, target_values(target, scan))

        def noting_bystanders_pairs(targets, scan):
            values, recalls = bystander_values(targets, scan), scan.recall
            for target, own in zip(targets, values, strict=True):
                if recalls(target.pose[None]) > 0.5:
                    self._note("bystanders' detections", target, scan.poses, own)
            return values

        with (
            patch.object(Target, "conclude", noting_hypotheses),
            patch.object(bystander.Bystander, "values", noting_bystander),
            patch.object(pairs, "target_values", noting_pairs),
            patch.object(pairs, "bystander_values", noting_bystanders_pairs),
        ):
            yield

    def label(self, number, trials):
        """By the truth of the frame with this number. `trials` go by the ids of their targets.

        Without any, the bystanders are logged. Each is the person whom it was last detected on.
        """
        people, truth = self._truth(number)
        for table, target, poses, values, offsets in self._pending:
            key = trials.get(target.id) if trials else target.serial
            if table.startswith("bystanders") == bool(trials) or key is None:
                continue
            shares = overlaps(poses, truth)
            if table == "bystanders" and (
                key not in self._people or not target.record.seconds_undetected
            ):
                self._people[key] = people[shares.argmax()] if (shares > ON_PERSON).any() else None
            person = key.target if trials else self._people.get(key)
            own = shares[:, people.index(person)] if person in people else np.zeros(len(poses))
            if table in OVERLAPS:
                labels = np.interp(own, OVERLAPS[table], (0, 1))
                is_wrong = trials and target.status == "tracking" and not labels[0]
                self._seconds_wrong[key] += bool(is_wrong) / self._recording.rate
                if labels.any():
                    labels *= min(self._recording.visibility[person][number] / VISIBLE, 1)
            else:
                own = own * (own == shares.max(axis=1, initial=0))
                labels = (own > ON_PERSON) & (own == own.max())
            is_known = person is not None or table == "bystanders"
            if is_known and self._seconds_wrong[key] <= STRAYED_SECONDS:
                self._add(table, key, offsets, labels / max(labels.sum(), 1), values)
        self._pending.clear()

    def _note(self, table, target, poses, values, offsets=0.0):
        self._pending.append((table, target, poses, values, offsets + np.zeros(len(poses))))
        return values

    def _truth(self, number):
        boxes = {key: own[number] for key, own in self._recording.boxes.items()}
        people = [key for key, box in boxes.items() if box[2:].min() > 0]
        return people, np.reshape([pose_of(boxes[key]) for key in people], (-1, 5))

    def _add(self, table, key, *columns):
        self._choices += 1
        keys = self._choices, self._trials.setdefault(key, len(self._trials))
        rows = np.column_stack([np.tile(keys, (len(columns[0]), 1)), *columns])
        self._rows[table].append(rows.astype(np.float32))

    def save(self, path):
        """Each table's rows are the choice, the trial, a fixed offset, the label and the terms."""
        names = {f"{table}_terms": TERMS[table] for table in self._rows}
        tables = {table: np.vstack(rows) for table, rows in self._rows.items()}
        np.savez(path, sequence=self._recording.name, **tables, **names)
