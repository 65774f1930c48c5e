"""Appearance models, by the names that the `cues` parameter takes."""

from kbf_tracker.core.cues.base import Cue
from kbf_tracker.core.cues.contrast import ContrastCue
from kbf_tracker.core.cues.correlation.cue import CorrelationCue
from kbf_tracker.core.cues.network.cue import NetworkCue
from kbf_tracker.core.cues.papers.histograms.channels import ChannelHistogramsCue
from kbf_tracker.core.cues.papers.histograms.hue_saturation import HueSaturationCue
from kbf_tracker.core.cues.papers.histograms.incremental import IncrementalHistogramCue
from kbf_tracker.core.cues.papers.histograms.rgb import HistogramCue
from kbf_tracker.core.cues.papers.integral.cascade import CascadeCue
from kbf_tracker.core.cues.papers.integral.edges import EdgesCue
from kbf_tracker.core.cues.papers.integral.histogram import IntegralHistogramCue
from kbf_tracker.core.cues.papers.integral.rectangles import RectanglesCue

CUES: dict[str, type[Cue]] = {
    "correlation": CorrelationCue,
    "contrast": ContrastCue,
    "network": NetworkCue,
    "histogram": HistogramCue,
    "incremental_histogram": IncrementalHistogramCue,
    "hue_saturation": HueSaturationCue,
    "channel_histograms": ChannelHistogramsCue,
    "integral_histogram": IntegralHistogramCue,
    "rectangles": RectanglesCue,
    "edges": EdgesCue,
    "cascade": CascadeCue,
}
