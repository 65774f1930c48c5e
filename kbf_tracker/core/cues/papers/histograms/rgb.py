"""The kernel-weighted RGB histogram with the Bhattacharyya likelihood (Han et al. 2009, eq 39)."""

from dataclasses import dataclass

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.papers.histograms.kernel import (
    BhattacharyyaSettings,
    KernelHistogramCue,
    levels,
)
from kbf_tracker.core.parameters import parameter


@dataclass(frozen=True)
class HistogramSettings(BhattacharyyaSettings):
    bins: int = parameter(8, "Bins for each colour channel.", low=2, high=16)


class HistogramCue(KernelHistogramCue):
    """Compares the colours inside each pose's ellipse with those of the first frame."""

    settings_type = HistogramSettings
    settings: HistogramSettings

    @property
    def bin_count(self) -> int:
        return self.settings.bins**3

    def bin_indices(self, pixels: Array) -> Array:
        return rgb_bins(pixels, self.settings.bins)


def rgb_bins(pixels: Array, bins: int) -> Array:
    """Each pixel's place in a cube of bins^3 colours: (rows, columns, 3) -> (rows, columns)."""
    blue, green, red = levels(pixels, bins).transpose(2, 0, 1)
    return (blue * bins + green) * bins + red
