"""Appearance models, by the names that the `cues` parameter takes."""

from kbf_tracker.core.cues.base import Cue
from kbf_tracker.core.cues.contrast import ContrastCue
from kbf_tracker.core.cues.correlation.cue import CorrelationCue
from kbf_tracker.core.cues.histogram import HistogramCue

CUES: dict[str, type[Cue]] = {
    "correlation": CorrelationCue,
    "contrast": ContrastCue,
    "histogram": HistogramCue,
}
