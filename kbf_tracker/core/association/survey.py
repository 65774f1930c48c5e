"""All that a detector saw in one frame, prepared for comparison with the targets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.colours import colour_signature
from kbf_tracker.core.association.detection import Detection, in_frame, is_wanted
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.limits import MAX_TARGETS
from kbf_tracker.core.targets.detection_settings import DetectionSettings


@dataclass(frozen=True, eq=False)
class Sighting:
    """A detection as a full pose, with its colour signature."""

    pose: Array
    score: float
    label: str
    colours: Array


class Survey(NamedTuple):
    """The sightings, the surest first. `frames` run from theirs to the present, `delay` s later."""

    sightings: list[Sighting]
    frames: Sequence[Array]
    delay: float

    @classmethod
    def of(
        cls,
        detections: Sequence[Detection],
        frames: Sequence[Array],
        delay: float,
        settings: DetectionSettings,
    ) -> "Survey":
        wanted = [one for one in detections if is_wanted(one.label, settings.classes)]
        surest = sorted(in_frame(wanted, frames[0].shape), key=lambda one: -one.score)
        sightings = []
        for box, score, label in surest[:MAX_TARGETS]:
            pose = pose_of(box)
            sightings.append(Sighting(pose, score, label, colour_signature(frames[0], pose)))
        return cls(sightings, frames, delay)

    @property
    def frames_late(self) -> int:
        return len(self.frames) - 1
