"""Appearance models, by the names that the `cues` parameter takes."""

from kbf_tracker.core.cues.base import Cue
from kbf_tracker.core.cues.histogram import HistogramCue

CUES: dict[str, type[Cue]] = {
    "histogram": HistogramCue,
}
