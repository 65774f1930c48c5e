"""One histogram for each colour channel (Vermaak et al. 2003, section 5.2)."""

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.papers.histograms.kernel import (
    BhattacharyyaSettings,
    KernelHistogramCue,
    levels,
)
from kbf_tracker.core.parameters import parameter


@dataclass(frozen=True)
class ChannelHistogramsSettings(BhattacharyyaSettings):
    bins: int = parameter(30, "Bins in each channel's histogram.", low=2, high=256)


class ChannelHistogramsCue(KernelHistogramCue):
    """The three histograms are joined into one, whose coefficient is the mean of theirs.

    The paper's sigma therefore gives a sharpness of 3 / (2 sigma^2).
    """

    settings_type = ChannelHistogramsSettings
    settings: ChannelHistogramsSettings

    @property
    def bin_count(self) -> int:
        return 3 * self.settings.bins

    def bin_indices(self, pixels: Array) -> Array:
        bins = self.settings.bins
        return levels(pixels, bins) + np.array([0, bins, 2 * bins], np.uint16)
