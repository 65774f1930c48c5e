"""The sources' raw values on every choice that trackers make, and the right answers."""

from collections import Counter, defaultdict
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from kbf_tracker.core.association import associator
from kbf_tracker.core.geometry import box_of
from kbf_tracker.core.targets.evidence import history
from kbf_tracker.core.targets.target import Target
from kbf_tracker.evaluation.metrics import overlap

TERMS = {"hypotheses": history.TERMS, "detections": associator.TERMS}
# A box counts as wrong up to the first overlap, and as right from the second.
OVERLAPS = {"hypotheses": (0.1, 0.3), "detections": (0.3, 0.5)}
# Below this visibility, a box on the target is more and more on what hides it.
VISIBLE = 0.3
# A target that was wrong for longer has learned other looks, and teaches nothing more.
STRAYED_SECONDS = 1.5


class EvidenceLog:
    """Within `listening`, call `label` after each update of a tracker."""

    def __init__(self, recording):
        self._recording, self._rows, self._pending = recording, defaultdict(list), []
        self._choices, self._trials, self._seconds_wrong = 0, {}, Counter()

    @contextmanager
    def listening(self):
        conclude, pair_values = Target.conclude, associator.pair_values

        def noting_hypotheses(target, situation):
            if seen := [own for own in target.hypotheses if own.evidence]:
                poses = np.array([own.pose for own in seen])
                values = [own.evidence.spans.ravel() for own in seen]
                offsets = situation.log_ratios(poses)
                self._pending.append(("hypotheses", target, poses, values, offsets))
            conclude(target, situation)

        def noting_pairs(target, scan):
            values = pair_values(target, scan)
            self._pending.append(("detections", target, scan.poses, values, np.zeros(len(values))))
            return values

        with (
            patch.object(Target, "conclude", noting_hypotheses),
            patch.object(associator, "pair_values", noting_pairs),
        ):
            yield

    def label(self, number, trials):
        """By the truth of the frame with this number. `trials` go by the ids of their targets."""
        for table, target, poses, values, offsets in self._pending:
            trial = trials.get(target.id)
            if trial is None or self._seconds_wrong[trial] > STRAYED_SECONDS:
                continue
            truth = np.tile(self._recording.boxes[trial.target][number], (len(poses), 1))
            shares = np.nan_to_num(overlap(np.array([box_of(pose) for pose in poses]), truth))
            labels = np.interp(shares, OVERLAPS[table], (0, 1))
            if table == "hypotheses":
                is_wrong = target.status == "tracking" and not labels[0]
                self._seconds_wrong[trial] += is_wrong / self._recording.rate
                visibility = np.nan_to_num(self._recording.visibility[trial.target][number])
                labels *= min(visibility / VISIBLE, 1)
            else:
                labels *= shares == shares.max()
            self._choices += 1
            keys = self._choices, self._trials.setdefault(trial, len(self._trials))
            for row in zip(offsets, labels / max(labels.sum(), 1), values, strict=True):
                self._rows[table].append(np.hstack([*keys, *row], dtype=np.float32))
        self._pending.clear()

    def save(self, path):
        """Each table's rows are the choice, the trial, a fixed offset, the label and the terms."""
        names = {f"{table}_terms": TERMS[table] for table in self._rows}
        np.savez(path, sequence=self._recording.name, **self._rows, **names)
