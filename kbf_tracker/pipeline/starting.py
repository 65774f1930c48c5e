"""Targets for the detections that none follows yet."""

from typing import Any

import numpy as np

from kbf_tracker.core.geometry import overlaps, pose_of
from kbf_tracker.pipeline.detections import Report
from kbf_tracker.pipeline.optics import Warn

# A detection that overlaps a target by this much is that target.
_SAME_TARGET_OVERLAP = 0.2


def start_detected(session: Any, report: Report, warn: Warn) -> None:
    """Start the wanted detections, the surest first. At the limit, a lost target gives way."""
    settings, tracker = session.settings, session.tracker
    for box, score, label in sorted(report.detections, key=lambda one: -one.score):
        others = tracker.tracks
        lost = [track.id for track in others if track.status == "lost"]
        is_full = len(others) >= settings.detection_targets
        is_wanted = label in (settings.detection_classes or [label])
        if score < settings.detection_score or not is_wanted or (is_full and not lost):
            continue
        try:
            started = session.add(box, report.stamp)
        except ValueError as error:
            warn("no new target", str(error))
            continue
        new = np.array([pose_of(track.box) for track in tracker.tracks if track.id == started])
        seen = np.reshape([pose_of(t.box) for t in others if t.status != "lost"], (-1, 5))
        if (overlaps(new, seen) >= _SAME_TARGET_OVERLAP).any():
            tracker.remove(started)
        elif is_full:
            tracker.remove(lost[0])
