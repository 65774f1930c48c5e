"""Colour rectangle features (Han et al. 2005, section 3.1)."""

from dataclasses import dataclass

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.integral.image import IntegralImage, search_window
from kbf_tracker.core.cues.template import TemplateCue
from kbf_tracker.core.geometry import corners
from kbf_tracker.core.parameters import Settings, parameter


@dataclass(frozen=True)
class RectanglesSettings(Settings):
    columns: int = parameter(4, "Rectangles across the target.", low=1, high=16)
    rows: int = parameter(4, "Rectangles down the target.", low=1, high=16)
    sharpness: float = parameter(
        1000.0, "Factor on the mean squared difference of colours from 0 to 1.", low=0.1, high=1e6
    )


class RectanglesCue(TemplateCue):
    """Compares the mean colours of a grid of rectangles, and so knows where each colour belongs."""

    settings_type = RectanglesSettings
    settings: RectanglesSettings

    def prepare(self, frame: Array, search: Search) -> None:
        window = search_window(frame, search)
        self.integral = IntegralImage(window, window.pixels)

    def describe(self, poses: Array) -> Array:
        """Eq 6. A rectangle out of view is black."""
        cells = self.settings.columns, self.settings.rows
        return self.integral.means(corners(poses), cells)[0] / 255

    def distances(self, poses: Array) -> Array:
        return ((self.describe(poses) - self.template) ** 2).mean(axis=(1, 2))
