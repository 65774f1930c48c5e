"""The measures: of boxes, of long-term tracking, and of identities among many targets."""

from kbf_tracker.evaluation.metrics.boxes import (
    ERROR_THRESHOLDS,
    OVERLAP_THRESHOLDS,
    PRECISION_PIXELS,
    centre_error,
    inside_ellipse,
    overlap,
    precision_curve,
    success_curve,
)

__all__ = [
    "ERROR_THRESHOLDS",
    "OVERLAP_THRESHOLDS",
    "PRECISION_PIXELS",
    "centre_error",
    "inside_ellipse",
    "overlap",
    "precision_curve",
    "success_curve",
]
