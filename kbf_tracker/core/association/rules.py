"""When a detector may confirm, merge, dismiss and retire a target. It never ends a marked one."""

from collections.abc import Mapping, Sequence

from kbf_tracker.core.association.record import Record
from kbf_tracker.core.association.survey import Sighting
from kbf_tracker.core.geometry import corners, overlaps
from kbf_tracker.core.targets.detection_settings import DetectionSettings
from kbf_tracker.core.targets.guide import Guide

# These are tuned on crowds. One miss is chance, however slow the detector is.
_MISSES = 2
# Two detections this far apart confirm a target, whatever their scores.
_PERSISTENT_SECONDS = 0.5
# A target that reaches past the image's border is probably leaving.
_PATIENCE_AT_BORDER = 0.25
_DUPLICATE_OVERLAP = 0.7
# The colour distance within which a newcomer is a marked target that has come back.
_RETURNED_COLOURS = 0.05


def is_confirmed(candidate: Record, settings: DetectionSettings) -> bool:
    """Whether it was followed into a later frame, and its detections are unlikely to be false."""
    if candidate.misses or candidate.status != "tracking" or not candidate.seconds_known:
        return False
    persists = candidate.hits > 1 and candidate.seconds_known >= _PERSISTENT_SECONDS
    return persists or candidate.doubt <= 1 - settings.sure_score


def is_refuted(candidate: Record) -> bool:
    return candidate.misses >= _MISSES or candidate.status == "lost"


def is_guided(record: Record, settings: DetectionSettings) -> bool:
    """Whether the detector's word is recent enough to overrule what the image says."""
    is_recent = record.seconds_undetected <= settings.patience + settings.memory
    return not record.marked and (record.dismissed or is_recent)


def is_denied(record: Record, settings: DetectionSettings) -> bool:
    """Whether the detector, which has just missed the target, has done so for long enough."""
    if record.marked or record.dismissed:
        return False
    edges, (rows, columns) = corners(record.target.pose), record.target.space.frame_shape[:2]
    if (edges[:2] < 0).any() or (edges[2:] > (columns, rows)).any():
        return record.seconds_undetected >= min(_PATIENCE_AT_BORDER, settings.patience)
    # A target that was detected only briefly has earned no more patience than that.
    patience = min(settings.patience, record.seconds_known - record.seconds_undetected)
    return record.misses >= _MISSES and record.seconds_undetected >= patience


def may_be_evicted(record: Record) -> bool:
    return not record.marked and record.status == "lost"


def is_forgotten(record: Record, settings: DetectionSettings) -> bool:
    return may_be_evicted(record) and record.seconds_lost >= settings.memory


def duplicates(
    records: Sequence[Record], measured: Mapping[Record, Sighting], guides: Mapping[int, Guide]
) -> list[tuple[Record, Record]]:
    """Pairs that are one object, of which just one was detected: the one to keep, and the other.

    A marked target is kept, or else the older one. No target is in two pairs.
    """
    pairs: list[tuple[Record, Record]] = []
    free = sorted(records, key=lambda record: (not record.marked, record.target.id))
    while free:
        elder = free.pop(0)
        guide = guides.get(elder.target.id, Guide())
        for other in free:
            if (elder in measured) != (other in measured) and _is_duplicate(other, elder, guide):
                pairs.append((elder, other))
                free.remove(other)
                break
    return pairs


def _is_duplicate(other: Record, elder: Record, guide: Guide) -> bool:
    if other.marked or other in elder.companions or elder.label not in ("", other.label):
        return False
    if elder.status == "lost" and elder.marked and other.status == "tracking":
        came_later = other.seconds_known <= elder.course.seconds
        is_alike = 1 - elder.colours @ other.colours < _RETURNED_COLOURS
        return came_later and is_alike and not guide.refuses(other.target.pose[None])[0]
    if "lost" in (elder.status, other.status):
        return False
    return overlaps(elder.target.pose[None], other.target.pose[None])[0, 0] > _DUPLICATE_OVERLAP
