"""What a source of evidence is, and what it is asked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.course import Course
from kbf_tracker.core.targets.gallery.description import describe
from kbf_tracker.core.targets.gallery.gallery import Gallery


@dataclass(frozen=True, eq=False)
class Boxes:
    """Full `poses` (n, 5) in a frame. They are described once, however many targets ask."""

    frame: Array
    poses: Array

    @cached_property
    def descriptions(self) -> Array:
        """(n, length)."""
        return describe(self.frame, self.poses)


class Verdict(NamedTuple):
    """What the detector last made of a box, each from 0 to 1.

    A miss counts only as far as the detector is known to detect this target.
    """

    detected: float = 0.0
    missed: float = 0.0


class Knowledge(NamedTuple):
    """What a target's boxes are judged by.

    `coverage` is that of its `DetectionRecord`. It `is_embedded` if a network has a view of it.
    """

    gallery: Gallery
    course: Course
    coverage: float
    is_embedded: bool


class Query(NamedTuple):
    """Boxes that may be on the target that is so `known`.

    One that the cues have looked at comes alone, with their `observation`.
    `resemblance` (n, 2) is as `Embeddings` gives it.
    """

    boxes: Boxes
    known: Knowledge
    observation: Observation | None = None
    verdict: Verdict = Verdict()
    resemblance: Array = np.zeros((1, 2))


class Source(NamedTuple):
    """`measure` gives raw values (names, n), whose weights are fitted.

    period: while all is well, it is asked in one frame in so many.
    needs_cues: it cannot judge a box without an observation.
    """

    names: tuple[str, ...]
    measure: Callable[[Query], Array]
    period: int = 1
    needs_cues: bool = False
