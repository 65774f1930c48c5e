"""A coarse search for an unseen target, at a bounded cost a frame."""

from collections import deque

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.colour_bins import colour_bins, count_colours, crop, shares
from kbf_tracker.core.cues.window import Window, within_frame
from kbf_tracker.core.geometry import LOG_SIZE, upright_sides
from kbf_tracker.core.targets.snapshot import Snapshot

# In coarse pixels: the target's size, the longest side of a tile, the reach of a ruled-out place.
_SIZE = 10.0
_TILE = 150
_RULED_OUT = 7
_CORE = 0.8
_TRIES_REMEMBERED = 8


class Finder:
    """Proposes one place a frame for the cues to check, by grey pattern and by colour."""

    def __init__(self, snapshot: Snapshot) -> None:
        centre, sides = snapshot.pose[:2], upright_sides(snapshot.pose)
        step = np.full(2, np.exp(snapshot.pose[LOG_SIZE]) / _SIZE)
        self._sides = np.clip(np.round(sides / step), 3, _TILE).astype(int)
        self._template = _grey(Window.smooth(snapshot.pixels, centre, step, _pair(self._sides)))
        core = crop(colour_bins(snapshot.pixels), centre, _CORE * sides)
        self._colours = shares(count_colours(core))
        self._tried: deque[Array] = deque(maxlen=64)
        self._turn = 0

    def propose(self, frame: Array, pose: Array, bounds: Array, taken: Array) -> Array:
        """A full pose shaped like `pose`, in the next tile of `bounds` (left, top, right, bottom).

        It avoids the centres `taken` (n, 2), and those that it proposed lately.
        """
        step = np.full(2, np.exp(pose[LOG_SIZE]) / _SIZE)
        low, high = within_frame(bounds, frame.shape)
        tiles = np.ceil((high - low) / step / _TILE).astype(int)
        tile = np.array(divmod(self._turn % tiles.prod(), tiles[1]))
        self._turn += 1
        extent = (high - low) / tiles
        size = np.ceil(extent / step) + self._sides - 1
        window = Window.smooth(frame, low + (tile + 0.5) * extent, step, _pair(size))
        scores = self._scores(window)
        for centre in [*taken, *list(self._tried)[-_TRIES_REMEMBERED * tiles.prod() :]]:
            place = np.clip(window.locate(centre) - self._sides / 2, -_TILE, 2 * _TILE)
            cv2.circle(scores, _pair(place), _RULED_OUT, (-9,), cv2.FILLED)
        self._tried.append(window.in_frame(cv2.minMaxLoc(scores)[3] + self._sides / 2))
        return np.append(self._tried[-1], pose[2:])

    def _scores(self, window: Window) -> Array:
        """For each place of the template's corner."""
        scores = cv2.matchTemplate(_grey(window), self._template, cv2.TM_CCOEFF_NORMED)
        bins = colour_bins(window.pixels)
        chances = (self._colours / (self._colours + shares(count_colours(bins)) + 1e-4)).take(bins)
        inner, outer = (
            cv2.blur(chances, _pair(scale * self._sides)) for scale in (_CORE, 2 * _CORE)
        )
        left, top = self._sides // 2
        return scores + (2 * inner - outer)[top:, left:][: len(scores), : scores.shape[1]]


def _grey(window: Window) -> Array:
    return cv2.cvtColor(window.pixels, cv2.COLOR_BGR2GRAY)


def _pair(numbers: Array) -> tuple[int, int]:
    return int(numbers[0]), int(numbers[1])
