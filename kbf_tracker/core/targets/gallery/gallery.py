"""Trusted views of a target, negative examples, and the classifiers that separate the two."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue
from kbf_tracker.core.targets.appearance import Appearance
from kbf_tracker.core.targets.gallery.view import View, take_view

# Tuned: how many examples are kept, and by how many views the earlier classifier lags.
_MOST_VIEWS, _MOST_LATER_NEGATIVES, _LAG = 10, 40, 8
# Tuned: the time from one view to the next, and the classifiers' regularisation.
_VIEW_SECONDS, _RIDGE = 0.3, 0.1
NOBODY = np.empty((0, 5))


class Likeness(NamedTuple):
    """Of n boxes, each (n,).

    score: near 1 on a trusted view, and near 0 on anything else that was seen.
    earlier, marked: the same by the views of some seconds ago, and by the first frame alone.
    own, other: the greatest similarity to a view, and to a negative example.
    """

    score: Array
    earlier: Array
    marked: Array
    own: Array
    other: Array


class Gallery:
    """Of a target marked at a full `pose` in `frame`, of which nothing is ever forgotten.

    A later view is on probation until the next is taken, and any doubt in between drops it, so
    that a box on its way astray teaches nothing.
    """

    def __init__(self, frame: Array, pose: Array, appearance: Appearance) -> None:
        marked, self._negatives = take_view(0, frame, pose, appearance, NOBODY)
        self.views, self._own = [marked], marked.description[None]
        self._first_negatives = len(self._negatives)
        self._classifier = self._first_classifier = _classifier(self._own, self._negatives)
        self._history = deque([self._classifier], maxlen=_LAG)
        self._on_probation: tuple[View, Array] | None = None
        self._views_taken, self._seconds_since_view = 1, 0.0

    def likeness(self, descriptions: Array) -> Likeness:
        """Of descriptions (n, length)."""
        return Likeness(
            score=descriptions @ self._classifier,
            earlier=descriptions @ self._history[0],
            marked=descriptions @ self._first_classifier,
            own=(descriptions @ self._own.T).max(axis=1),
            other=(descriptions @ self._negatives.T).max(axis=1),
        )

    def is_view_due(self, seconds: float) -> bool:
        """Account for `seconds` more of tracking, and say whether to propose a view."""
        self._seconds_since_view += seconds
        return self._seconds_since_view >= _VIEW_SECONDS

    def propose(self, frame: Array, pose: Array, appearance: Appearance, strangers: Array) -> None:
        """Take a view at a full pose. `strangers` (k, 5) are known not to be the target."""
        self.approve()
        self._on_probation = take_view(self._views_taken, frame, pose, appearance, strangers)
        self._views_taken, self._seconds_since_view = self._views_taken + 1, 0.0

    def doubt(self) -> None:
        """Drop the view that is on probation."""
        self._on_probation = None

    def approve(self) -> None:
        """Trust the view that is on probation."""
        if self._on_probation is None:
            return
        (view, negatives), self._on_probation = self._on_probation, None
        self.views.append(view)
        self._own = np.vstack([self._own, view.description])
        if len(self.views) > _MOST_VIEWS:
            # The view that is most like another adds the least.
            alike = np.triu(self._own @ self._own.T, 1)
            spare = 1 + np.maximum(alike, alike.T)[1:-1].max(axis=1).argmax()
            del self.views[spare]
            self._own = np.delete(self._own, spare, axis=0)
        first, later = np.split(self._negatives, [self._first_negatives])
        self._negatives = np.vstack([first, np.vstack([later, negatives])[-_MOST_LATER_NEGATIVES:]])
        self._classifier = _classifier(self._own, self._negatives)
        self._history.append(self._classifier)

    def replace_cues(self, make_cues: Callable[[Array, Array], Sequence[Cue]]) -> None:
        """Give each view the cues that are made from its picture and its full pose there."""
        self.doubt()
        for index, view in enumerate(self.views):
            cues = make_cues(view.snapshot.pixels, view.snapshot.pose)
            self.views[index] = replace(view, appearance=Appearance(cues))


def _classifier(own: Array, others: Array) -> Array:
    """Ridge regression to 1 on the target's descriptions and 0 on the others': (length,)."""
    known = np.vstack([own, others])
    products, labels = known @ known.T, np.arange(len(known)) < len(own)
    shares = np.linalg.solve(products + _RIDGE * np.eye(len(known)), labels)
    # The ridge shrinks all scores, and the more so the more the target blends in.
    typical = (products[: len(own)] @ shares).mean()
    return (shares / (typical + 1e-3)).astype(np.float32) @ known
