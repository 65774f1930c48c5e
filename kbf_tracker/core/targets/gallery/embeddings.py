"""A person's looks as a re-identification network sees them."""

import math
from collections.abc import Mapping

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.window import as_bgr, within_frame
from kbf_tracker.core.geometry import corners
from kbf_tracker.core.networks.embedder import LENGTH, SIZE
from kbf_tracker.core.targets.weights import fitted

TERMS = ("constant", "own", "rival")
# Tuned: how many views and negative examples are kept, and the cosine to expect of the
# nearest stranger.
MOST_VIEWS, MOST_NEGATIVES, _STRANGERS = 12, 24, 0.45
# Tuned: the time for which a new view is on probation.
_PROBATION_SECONDS = 0.45
_NONE = np.empty((0, LENGTH), np.float32)


class Embeddings:
    """`views` of the person, and `negatives` of people who were seen beside them: (k, LENGTH).

    `age` is the time since a box on the person was last embedded. `marked` is the picture in
    the user's box, until that is embedded.
    """

    def __init__(self, views: Array = _NONE, negatives: Array = _NONE) -> None:
        self.views, self.negatives, self.age = views, negatives, math.inf
        self.marked: Array | None = None
        self._on_probation: Array | None = None
        self._probation_left = 0.0

    def __bool__(self) -> bool:
        return bool(len(self.views))

    def values(self, embedding: Array) -> tuple[float, ...]:
        """The raw value of each of TERMS, for an embedding (LENGTH,). There must be a view.

        own: the cosine to the views. rival: that to the nearest negative example, which sets the
        level, since scenes differ much in how alike their people are.
        """
        cosines = (self.views @ embedding).tolist()
        rival = (self.negatives @ embedding).max(initial=_STRANGERS)
        return 1.0, (max(cosines) + sum(cosines) / len(cosines)) / 2, float(rival)

    def resemblance(self, embeddings: Mapping[int, Array], count: int) -> Array:
        """Of `count` boxes, some of which have `embeddings` by their index: (count, 2).

        Each row holds 1 and the log-likelihood ratio that it is this person, or else zeros.
        """
        rows = np.zeros((count, 2))
        for index, embedding in embeddings.items() if self else ():
            rows[index] = 1, fitted("embedding", TERMS) @ self.values(embedding)
        return rows

    def advance(self, seconds: float, is_tracked: bool) -> None:
        """Trust the view on probation once the person has been tracked for a while since."""
        self.age, self._probation_left = self.age + seconds, self._probation_left - seconds
        if self._on_probation is not None and (self._probation_left <= 0 or not is_tracked):
            if is_tracked:
                self.learn(self._on_probation)
            self._on_probation = None

    def propose(self, embedding: Array) -> None:
        """A box that is going astray must not vouch for itself, so only a first view counts now."""
        if not self:
            self.learn(embedding)
        elif self._on_probation is None:
            self._on_probation, self._probation_left = embedding, _PROBATION_SECONDS

    def learn(self, embedding: Array) -> None:
        """Take a view (LENGTH,). Dropping the most redundant one keeps those of all sides."""
        self.views = _thinned(np.vstack([self.views, embedding]), MOST_VIEWS)

    def reject(self, embedding: Array) -> None:
        """Take a negative example (LENGTH,)."""
        self.negatives = np.vstack([self.negatives, embedding])[-MOST_NEGATIVES:]


def portrait(frame: Array, pose: Array) -> Array:
    """The part of a full pose's box that is in the frame, as the network takes it."""
    left, top, right, bottom = within_frame(corners(pose), frame.shape)
    return as_bgr(cv2.resize(frame[top:bottom, left:right], SIZE))


def _thinned(views: Array, most: int) -> Array:
    """The first and the latest always stay."""
    if len(views) <= most:
        return views
    alike = views @ views.T - 2 * np.eye(len(views))
    return np.delete(views, 1 + alike[1:-1].max(axis=1).argmax(), axis=0)
