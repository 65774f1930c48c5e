"""Colour rectangle features (Han et al. 2005, section 3.1)."""

from dataclasses import dataclass

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.papers.integral.image import IntegralImage, search_window
from kbf_tracker.core.cues.papers.template import TemplateCue
from kbf_tracker.core.geometry import corners
from kbf_tracker.core.parameters import Settings, parameter


@dataclass(frozen=True)
class RectanglesSettings(Settings):
    columns: int = parameter(4, "Rectangles across the target.", low=1, high=16)
    rows: int = parameter(4, "Rectangles down the target.", low=1, high=16)
    sharpness: float = parameter(
        1000.0, "Factor on the mean squared difference of colours from 0 to 1.", low=0.1, high=1e6
    )


@dataclass(frozen=True, eq=False)
class MeanColours:
    """The colours of a grid of (columns, rows) `cells` over any box in one frame."""

    integral: IntegralImage
    cells: tuple[int, int]

    def __call__(self, poses: Array) -> Array:
        """Eq 6, from 0 to 1: (n, 5) -> (n, cells, 3). A rectangle out of view is black."""
        return self.integral.means(corners(poses), self.cells)[0] / 255


class RectanglesCue(TemplateCue):
    """Compares the mean colours of a grid of rectangles, and so knows where each colour belongs."""

    settings_type = RectanglesSettings
    settings: RectanglesSettings

    def features(self, frame: Array, search: Search) -> MeanColours:
        window = search_window(frame, search)
        cells = self.settings.columns, self.settings.rows
        return MeanColours(IntegralImage(window, window.pixels), cells)

    def distances(self, described: Array) -> Array:
        return ((described - self.template) ** 2).mean(axis=(1, 2))
