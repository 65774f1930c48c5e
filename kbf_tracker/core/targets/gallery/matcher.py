"""A coarse search of a part of a frame for places that look like one view of a target."""

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.colour_bins import colour_bins, colour_shares, crop
from kbf_tracker.core.cues.window import Window, within_frame
from kbf_tracker.core.geometry import LOG_SIZE, upright_sides
from kbf_tracker.core.targets.snapshot import Snapshot

# In coarse pixels: the target's size, the longest side of a tile, the reach of a ruled-out place.
_SIZE = 10.0
_TILE = 170
_RULED_OUT = 6
# The part of a box whose colours count as the target's.
_CORE = 0.8
_IMPOSSIBLE = (-9,)


class Matcher:
    """Scores places by the grey pattern and the colours of a snapshot."""

    def __init__(self, snapshot: Snapshot) -> None:
        centre, sides = snapshot.pose[:2], upright_sides(snapshot.pose)
        step = np.full(2, np.exp(snapshot.pose[LOG_SIZE]) / _SIZE)
        self._sides = np.clip(np.round(sides / step), 3, _TILE).astype(int)
        self._template = Window.smooth(snapshot.pixels, centre, step, _pair(self._sides)).grey
        core = crop(snapshot.pixels, tuple(centre), tuple(sides), _CORE)
        self._shape = snapshot.pose[LOG_SIZE + 1 :]
        self._colours = colour_shares(colour_bins(core))

    def poses(
        self, frame: Array, log_size: float, bounds: Array, taken: Array, count: int
    ) -> Array:
        """The best full poses (count, 5) in `bounds` (4,), away from the centres `taken` (n, 2)."""
        step = np.full(2, np.exp(log_size) / _SIZE)
        low, high = np.reshape(within_frame(bounds, frame.shape), (2, 2))
        size = np.ceil((high - low) / step) + self._sides - 1
        window = Window.smooth(frame, (low + high) / 2, step, _pair(size))
        scores = self._scores(window)
        for corner in np.clip(window.locate(taken) - self._sides / 2, -_TILE, 3 * _TILE):
            cv2.circle(scores, _pair(corner), _RULED_OUT, _IMPOSSIBLE, cv2.FILLED)
        corners = []
        for _ in range(count):
            corners.append(cv2.minMaxLoc(scores)[3])
            cv2.circle(scores, corners[-1], _RULED_OUT, _IMPOSSIBLE, cv2.FILLED)
        centres = window.in_frame(corners + self._sides / 2)
        return np.hstack([centres, np.tile([log_size, *self._shape], (count, 1))])

    def _scores(self, window: Window) -> Array:
        """For each place of the template's corner."""
        scores = cv2.matchTemplate(window.grey, self._template, cv2.TM_CCOEFF_NORMED)
        bins = colour_bins(window.pixels)
        chances = (self._colours / (self._colours + colour_shares(bins) + 1e-4)).take(bins)
        inner, outer = (
            cv2.blur(chances, _pair(scale * self._sides)) for scale in (_CORE, 2 * _CORE)
        )
        left, top = self._sides // 2
        return scores + (2 * inner - outer)[top:, left:][: len(scores), : scores.shape[1]]


def tile_around(centre: Array, log_size: float, sizes: float = np.inf) -> Array:
    """The bounds (4,) so many `sizes` about a centre, or as far as one search covers."""
    reach = np.exp(log_size) * min(sizes, _TILE / _SIZE / 2)
    return np.concatenate([centre - reach, centre + reach])


def numbered_tile(number: int, log_size: float, frame_shape: tuple[int, ...]) -> Array:
    """The bounds (4,) of a tile. Successive numbers cover the frame, again and again."""
    extent = np.array(frame_shape[1::-1])
    tiles = np.ceil(extent / (np.exp(log_size) * _TILE / _SIZE)).astype(int)
    tile = np.array(divmod(number % tiles.prod(), tiles[1]))
    return np.concatenate([tile * extent / tiles, (tile + 1) * extent / tiles])


def _pair(numbers: Array) -> tuple[int, int]:
    return int(numbers[0]), int(numbers[1])
