"""Target-versus-surround colour.

The pixel model is that of Bertinetto, Valmadre, Golodetz, Miksik and Torr, "Staple: Complementary
Learners for Real-Time Tracking". Subtracting a ring is ours: alone, the mean favours small boxes.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Search, peaks_at
from kbf_tracker.core.cues.colour_bins import colour_bins, count_colours, crop, shares
from kbf_tracker.core.cues.typical_score import TypicalScore
from kbf_tracker.core.cues.window import Window, values_at
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import upright_sides
from kbf_tracker.core.parameters import Settings, parameter

_WINDOW_PIXELS = 100 * 100
# In target sides: where its colours are learned, where its surround's, and the ring's outer edge.
_CORE = 0.8
_SURROUND = 2.0
_RING = 1.4
_RING_WEIGHT = 1.0
_CORNERS = np.array([[-0.5, -0.5], [0.5, 0.5], [-0.5, 0.5], [0.5, -0.5]])
_WEIGHT = 2.0


@dataclass(frozen=True)
class ContrastSettings(Settings):
    sharpness: float = parameter(15.0, "Log-likelihood of a perfect contrast.", low=0.1, high=1000)
    learning_rate: float = parameter(0.03, "Share of each sure frame in the model.", low=0, high=1)


class ContrastCue(Cue):
    """The chance that a pixel is the target's: its mean in a box less its mean in a ring around."""

    settings_type = ContrastSettings
    settings: ContrastSettings

    def __init__(self, settings: ContrastSettings, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        self._corners = np.concatenate([_CORNERS, _RING * _CORNERS])
        ring = _RING_WEIGHT / (_RING**2 - 1)
        self._signs = np.outer([1 + ring, -ring], [1, 1, -1, -1]).ravel()
        self._cut(frame, Search.at(pose))
        self._histograms = self._colours(pose)
        self._classify()
        self._typical = TypicalScore(self._contrasts(pose[None])[0])

    @property
    def weight(self) -> float:
        """Colours that the surround shares say little."""
        return _WEIGHT * self._typical.value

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
        self._window = Window.covering(frame, search.bounds(margin=1.2), _WINDOW_PIXELS)
        self._bins = colour_bins(self._window.pixels)

    def _classify(self) -> None:
        """Each pixel's chance less a half: unknown colours and unseen parts count for nothing."""
        target, surround = self._histograms
        self._chances = (0.5 * (target - surround) / (target + surround + 1e-4)).take(self._bins)
        self._sums = cv2.integral(self._chances, sdepth=cv2.CV_32F)

    def _contrasts(self, poses: Array) -> Array:
        sides = upright_sides(poses) / self._window.step
        corners = self._window.locate(poses[:, None, :2]) + sides[:, None] * self._corners
        sums = values_at(self._sums, corners.reshape(-1, 2), beyond="nearest")
        return sums.reshape(len(poses), -1) @ self._signs / (sides[:, 0] * sides[:, 1])

    def _colours(self, pose: Array) -> Array:
        """The histograms of target and surround, (2, bins)."""
        centre, sides = self._window.locate(pose[:2]), upright_sides(pose) / self._window.step
        core, box, whole = (
            count_colours(crop(self._bins, centre, scale * sides))
            for scale in (_CORE, 1, _SURROUND)
        )
        return np.array([shares(core), shares(whole - box)])
