"""What a detector reports of one object."""

from typing import NamedTuple

from kbf_tracker.core.geometry import Box


class Detection(NamedTuple):
    """An upright box, the detector's score in [0, 1], and the class, empty if it gives none."""

    box: Box
    score: float = 1.0
    label: str = ""
