"""Whether `tracking` and the confidence can be believed, also while the target is absent.

Precision, recall and F are those of Lukežič et al., "Now you see me: evaluating performance in
long-term visual tracking", at the tracker's own decision in place of the best threshold.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.evaluation.metrics.boxes import boxes_of, overlap
from kbf_tracker.evaluation.protocol import Step
from kbf_tracker.io.boxes.records import NO_BOX

CONFIDENT = 0.9
CONFIDENCE_EDGES = np.arange(11) / 10


def long_term_scores(steps: Sequence[Step]) -> dict[str, Any]:
    """Of steps in which tracks have their targets' ids. None: there is no such frame."""
    targets = {mark.id for step in steps for mark in step.truth}
    reported, true_boxes = [], []
    for step in (step for step in steps if step.is_labelled):
        present = {mark.id: mark.box for mark in step.truth}
        own = [mark for mark in step.reported if mark.id in targets]
        reported += own
        true_boxes += [present.get(mark.id, NO_BOX) for mark in own]
    overlaps = np.nan_to_num(overlap(boxes_of(reported), np.reshape(true_boxes, (-1, 4))))
    claimed = overlaps[np.array([mark.status == "tracking" for mark in reported], bool)]
    confidences = np.array([mark.confidence for mark in reported], float)
    precision = float(claimed.mean()) if len(claimed) else 0.0
    recall = float(claimed.sum()) / sum(len(step.truth) for step in steps)
    return {
        "long_term_precision": precision,
        "long_term_recall": recall,
        "long_term_f": f_score(precision, recall),
        "astray": _share_off(claimed),
        "confident_but_off": _share_off(overlaps[confidences >= CONFIDENT]),
        "reliability": _reliability(confidences, overlaps > 0),
    }


def f_score(precision: float, recall: float) -> float:
    """The harmonic mean."""
    return 2 * precision * recall / (precision + recall) if precision + recall else 0.0


def _share_off(overlaps: Array) -> float | None:
    return float((overlaps == 0).mean()) if len(overlaps) else None


def _reliability(confidences: Array, on_target: Array) -> dict[str, list[float]] | None:
    """For each tenth of the confidence's range, sums that can be added up over runs."""
    known = np.isfinite(confidences)
    if not known.any():
        return None
    bins = np.digitize(confidences[known], CONFIDENCE_EDGES[1:-1])
    summed = {"boxes": None, "confidence": confidences[known], "on_target": on_target[known]}
    count = len(CONFIDENCE_EDGES) - 1
    return {name: np.bincount(bins, values, count).tolist() for name, values in summed.items()}
