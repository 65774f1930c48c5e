"""The hue-saturation histogram of Shen et al. 2005, which ignores how brightly a colour is lit."""

from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.papers.histograms.kernel import (
    BhattacharyyaSettings,
    KernelHistogramCue,
    levels,
)
from kbf_tracker.core.parameters import parameter


@dataclass(frozen=True)
class HueSaturationSettings(BhattacharyyaSettings):
    bins: int = parameter(16, "Bins for hue, and as many for saturation.", low=2, high=64)


class HueSaturationCue(KernelHistogramCue):
    """Greys have no hue, so the least saturated row of bins holds their brightness instead."""

    settings_type = HueSaturationSettings
    settings: HueSaturationSettings

    @property
    def bin_count(self) -> int:
        return self.settings.bins**2

    def bin_indices(self, pixels: Array) -> Array:
        coarse = levels(cv2.cvtColor(pixels, cv2.COLOR_BGR2HSV_FULL), self.settings.bins)
        hue, saturation, value = coarse.transpose(2, 0, 1)
        return saturation * self.settings.bins + np.where(saturation > 0, hue, value)
