"""The sources of evidence that a box is on its target. To add one, write a file and an entry."""

from kbf_tracker.core.targets.evidence import cues, detector, embedding, looks, place
from kbf_tracker.core.targets.evidence.source import Source

SOURCES = {
    "looks": Source(looks.NAMES, looks.looks, period=2),
    "place": Source(place.NAMES, place.place),
    "cues": Source(cues.NAMES, cues.cues, needs_cues=True),
    "detector": Source(detector.NAMES, detector.detector),
    "embedding": Source(embedding.NAMES, embedding.embedding),
}
