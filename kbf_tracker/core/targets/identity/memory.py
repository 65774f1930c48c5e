"""Trusted views of a target, and a sample of what it is not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array, transposed
from kbf_tracker.core.cues.base import Cue
from kbf_tracker.core.targets.appearance import Appearance
from kbf_tracker.core.targets.identity.finder import Finder
from kbf_tracker.core.targets.snapshot import Snapshot

# Tuned.
_MOST_VIEWS = 10
_MOST_LATER_STRANGERS = 40
_RIDGE = 0.1


@dataclass(frozen=True, eq=False)
class View:
    """The target at one time. `description` is (2, 1, length), and `log_size` is in the frame."""

    snapshot: Snapshot
    log_size: float
    description: Array
    appearance: Appearance
    finder: Finder


class Likeness(NamedTuple):
    """Of n boxes. Where there are two rows, they are by gradients and by colours.

    target (2, n): near 1 on a trusted view, and near 0 on anything else that was seen.
    stranger (2, n): the greatest similarity to something that was not the target.
    marked (n,): as `target`, but by the first frame alone, and the mean of both rows.
    """

    target: Array
    stranger: Array
    marked: Array


class Memory:
    """Starts from the marked view and descriptions (2, n, length) of other parts of its frame.

    Neither is ever forgotten.
    """

    def __init__(self, marked: View, background: Array) -> None:
        self.trusted = [marked]
        self._others, self._first_others = background, background.shape[1]
        self._classifier = self._first_classifier = _classifier(marked.description, background)

    @property
    def views(self) -> list[Snapshot]:
        """The pictures of the trusted views, the marked one first and the latest last."""
        return [view.snapshot for view in self.trusted]

    def remember(self, view: View, strangers: Array) -> None:
        """Add a view, and descriptions (2, n, length) of other things that were seen with it."""
        self.trusted.append(view)
        if len(self.trusted) > _MOST_VIEWS:
            # The view that is most like another adds the least.
            own = self._descriptions()
            alike = np.triu((own @ transposed(own)).sum(axis=0), 1)
            del self.trusted[1 + np.maximum(alike, alike.T)[1:-1].max(axis=1).argmax()]
        first, later = np.split(self._others, [self._first_others], axis=1)
        later = np.concatenate([later, strangers], axis=1)[:, -_MOST_LATER_STRANGERS:]
        self._others = np.concatenate([first, later], axis=1)
        self._classifier = _classifier(self._descriptions(), self._others)

    def replace_cues(self, make_cues: Callable[[Array, Array], Sequence[Cue]]) -> None:
        """Give each view the cues that are made from its picture and its full pose there."""
        for index, view in enumerate(self.trusted):
            cues = make_cues(view.snapshot.pixels, view.snapshot.pose)
            self.trusted[index] = replace(view, appearance=Appearance(cues))

    def likeness(self, descriptions: Array) -> Likeness:
        """Of descriptions (2, n, length)."""
        return Likeness(
            target=(descriptions @ self._classifier)[..., 0],
            stranger=(self._others @ transposed(descriptions)).max(axis=1),
            marked=(descriptions @ self._first_classifier).sum(axis=0)[:, 0] / 2,
        )

    def _descriptions(self) -> Array:
        return np.concatenate([view.description for view in self.trusted], axis=1)


def _classifier(own: Array, others: Array) -> Array:
    """Ridge regression to 1 on the target's descriptions and 0 on the others', (2, length, 1)."""
    known, count = np.concatenate([own, others], axis=1), own.shape[1]
    products = known @ transposed(known)
    labels = np.zeros((2, known.shape[1], 1))
    labels[:, :count] = 1
    shares = np.linalg.solve(products + _RIDGE * np.eye(known.shape[1]), labels)
    # The ridge shrinks all scores, and the more so the more the target blends in.
    typical = (products[:, :count] @ shares).mean(axis=1, keepdims=True)
    return transposed(known) @ (shares / (typical + 1e-3)).astype(np.float32)
