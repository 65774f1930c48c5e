"""The scores of one pass over one sequence."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.evaluation import metrics
from kbf_tracker.evaluation.metrics.boxes import boxes_of
from kbf_tracker.evaluation.metrics.identities import identity_scores, identity_switches
from kbf_tracker.evaluation.metrics.long_term import long_term_scores
from kbf_tracker.evaluation.protocol import Step
from kbf_tracker.io.boxes import Mark

Scores = dict[str, Any]

# Each measure's heading, and how to show it.
MEASURES = {
    "auc": ("AUC", "{:.3f}"),
    "precision": ("precision", "{:.3f}"),
    "mean_overlap": ("overlap", "{:.3f}"),
    "centre_error": ("error px", "{:.1f}"),
    "in_ellipse": ("in ellipse", "{:.1%}"),
    "false_tracking": ("false tracking", "{:.1%}"),
    "identity_switches": ("id switches", "{:.1f}"),
    "ms_mean": ("ms mean", "{:.2f}"),
    "ms_median": ("ms median", "{:.2f}"),
    "ms_p99": ("ms p99", "{:.2f}"),
    "long_term_f": ("F", "{:.3f}"),
    "long_term_precision": ("long-term precision", "{:.3f}"),
    "long_term_recall": ("recall", "{:.3f}"),
    "astray": ("astray", "{:.1%}"),
    "confident_but_off": ("confident but off", "{:.1%}"),
    "hota": ("HOTA", "{:.3f}"),
    "idf1": ("IDF1", "{:.3f}"),
    "mota": ("MOTA", "{:.3f}"),
}
_WORST_FRAMES = 3


class _Pair(NamedTuple):
    """A true mark, and what was reported of that target, if anything."""

    frame: int
    true: Mark
    reported: Mark | None


def score(steps: Iterable[Step], with_detector: bool = False) -> Scores:
    """All measures, of steps in which tracks have their targets' ids. None: does not apply."""
    steps = list(steps)
    pairs = [pair for step in steps for pair in _pairs(step)]
    if not pairs:
        raise ValueError("no true box can be scored: check that they lie within the frames")
    true = boxes_of(pair.true for pair in pairs)
    reported = np.array([pair.reported.box if pair.reported else [math.nan] * 4 for pair in pairs])
    overlaps = np.nan_to_num(metrics.overlap(reported, true))
    errors = metrics.centre_error(reported, true)
    tracking = np.array([p.reported is not None and p.reported.status == "tracking" for p in pairs])
    success, precision = metrics.success_curve(overlaps), metrics.precision_curve(errors)
    several = len({pair.true.id for pair in pairs}) > 1
    has_identities = with_detector or several or len({m.id for s in steps for m in s.reported}) > 1
    labelled = [step for step in steps if step.is_labelled]
    return {
        "boxes": len(pairs),
        "auc": float(success.mean()),
        "precision": float(precision[metrics.PRECISION_PIXELS]),
        "mean_overlap": float(overlaps.mean()),
        "centre_error": _mean(errors[np.isfinite(errors)]),
        "in_ellipse": _in_ellipse(pairs),
        "false_tracking": float((tracking & (overlaps == 0)).mean()),
        "identity_switches": identity_switches(steps) if several else None,
        **_times([1000 * step.seconds for step in steps if step.seconds is not None]),
        "success_curve": success.tolist(),
        "precision_curve": precision.tolist(),
        "worst_frames": _worst_frames(pairs, overlaps, errors),
        **long_term_scores(steps),
        **(
            identity_scores(labelled) if has_identities else dict.fromkeys(("hota", "idf1", "mota"))
        ),
    }


def _pairs(step: Step) -> list[_Pair]:
    reported = {mark.id: mark for mark in step.reported}
    return [_Pair(step.number, mark, reported.get(mark.id)) for mark in step.truth]


def _mean(values: Array) -> float | None:
    return float(values.mean()) if len(values) else None


def _in_ellipse(pairs: list[_Pair]) -> float | None:
    claims = [
        (mark.box, mark.centre_covariance, true.box)
        for _, true, mark in pairs
        if mark and mark.status == "tracking" and mark.centre_covariance is not None
    ]
    if not claims:
        return None
    return _mean(metrics.inside_ellipse(*(np.array(part) for part in zip(*claims, strict=True))))


def _times(milliseconds: list[float]) -> Scores:
    median, slow = np.percentile(milliseconds, [50, 99]).tolist() if milliseconds else (None, None)
    return {"ms_mean": _mean(np.array(milliseconds)), "ms_median": median, "ms_p99": slow}


def _worst_frames(pairs: list[_Pair], overlaps: Array, errors: Array) -> list[Scores]:
    """The worst of each third, as the very worst are all neighbours."""
    thirds = np.array_split(np.arange(len(pairs)), min(_WORST_FRAMES, len(pairs)))
    worst = [third[np.lexsort((-errors[third], overlaps[third]))[0]] for third in thirds]
    return [_described(pairs[index], float(overlaps[index])) for index in worst]


def _described(pair: _Pair, overlap: float) -> Scores:
    return {
        "frame": pair.frame,
        "overlap": overlap,
        "true_box": list(pair.true.box),
        "box": pair.reported and list(pair.reported.box),
        "status": pair.reported and pair.reported.status,
    }
