"""Target-versus-surround colour.

The pixel model is that of Bertinetto, Valmadre, Golodetz, Miksik and Torr, "Staple: Complementary
Learners for Real-Time Tracking". Subtracting a ring is ours: alone, the mean favours small boxes.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Search, peaks_at
from kbf_tracker.core.cues.colour_bins import colour_bins, target_and_surround, target_lead
from kbf_tracker.core.cues.typical_score import TypicalScore
from kbf_tracker.core.cues.window import Window, values_at
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import upright_sides
from kbf_tracker.core.parameters import Settings, parameter

_WINDOW_PIXELS = 80 * 80
# The ring's outer edge, in target sides.
_RING = 1.3
_CORNERS = np.array([[-0.5, -0.5], [0.5, 0.5], [-0.5, 0.5], [0.5, -0.5]])
# Around the predicted centres, in target sides.
_REACH = 1.5


@dataclass(frozen=True)
class ContrastSettings(Settings):
    sharpness: float = parameter(18.0, "Log-likelihood of a perfect contrast.", low=0.1, high=1000)
    learning_rate: float = parameter(0.03, "Share of each sure frame in the model.", low=0, high=1)


class ContrastCue(Cue):
    """The chance that a pixel is the target's: its mean in a box less its mean in a ring around."""

    settings_type = ContrastSettings
    settings: ContrastSettings

    def __init__(self, settings: ContrastSettings, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        self._corners = np.concatenate([_CORNERS, _RING * _CORNERS])
        ring = 1 / (_RING**2 - 1)
        self._signs = np.outer([1 + ring, -ring], [1, 1, -1, -1]).ravel()
        self._cut(frame, Search.at(pose))
        self._histograms = self._colours(pose)
        self._classify()
        self._typical = TypicalScore(self._contrasts(pose[None])[0])

    @property
    def weight(self) -> float:
        """Two for colours all the target's own, and little for those that the surround shares."""
        return 2 * self._typical.value

    def prepare(self, frame: Array, search: Search) -> None:
        self._cut(frame, search)
        self._classify()

    def log_likelihood(self, poses: Array) -> Array:
        return self.settings.sharpness * self._contrasts(poses)

    def peaks(self) -> GaussianMixture:
        columns, rows = (upright_sides(self._expected) / self._window.step // 2 * 2 + 1).tolist()
        means = cv2.blur(self._chances, (int(columns), int(rows)), borderType=cv2.BORDER_CONSTANT)
        centre = self._window.in_frame(np.add(cv2.minMaxLoc(means)[3], 0.5))
        return peaks_at(np.append(centre, self._expected[2:])[None])

    def confidence(self, pose: Array) -> float:
        return self._typical.confidence(self._contrasts(pose[None])[0])

    def learn(self, frame: Array, pose: Array) -> None:
        self._typical.learn(self._contrasts(pose[None])[0])
        self._histograms += self.settings.learning_rate * (self._colours(pose) - self._histograms)

    def _cut(self, frame: Array, search: Search) -> None:
        self._expected = search.pose
        self._window = Window.covering(frame, search.bounds(margin=_REACH), _WINDOW_PIXELS)
        self._bins = colour_bins(self._window.pixels)

    def _classify(self) -> None:
        self._chances = target_lead(self._histograms).take(self._bins)
        self._sums = cv2.integral(self._chances, sdepth=cv2.CV_32F)

    def _contrasts(self, poses: Array) -> Array:
        sides = upright_sides(poses) / self._window.step
        corners = self._window.locate(poses[:, None, :2]) + sides[:, None] * self._corners
        sums = values_at(self._sums, corners.reshape(-1, 2), beyond="nearest")
        return sums.reshape(len(poses), -1) @ self._signs / (sides[:, 0] * sides[:, 1])

    def _colours(self, pose: Array) -> Array:
        """The histograms of target and surround, (2, bins)."""
        centre, sides = self._window.locate(pose[:2]), upright_sides(pose) / self._window.step
        return target_and_surround(self._bins, centre, sides)
