"""The parameters of fusion with a detector."""

from dataclasses import dataclass

from kbf_tracker.core.limits import MAX_TARGETS
from kbf_tracker.core.parameters import Settings, parameter


@dataclass(frozen=True)
class DetectionSettings(Settings):
    score: float = parameter(
        0.5,
        "Lowest score of a detection that starts or corrects a target; a weaker one only keeps it.",
        low=0,
        high=1,
    )
    sure_score: float = parameter(
        0.9,
        "Lowest score at which a new target counts without a second detection.",
        low=0,
        high=1,
    )
    classes: tuple[str, ...] = parameter(
        (), "Classes whose detections count; all if none is given."
    )
    model: str = parameter(
        "", "The built-in detector's ONNX file, as a path or in network.folder; empty for none."
    )
    names: tuple[str, ...] = parameter(
        (), "Its classes in order, if they are neither in its file nor COCO's."
    )
    targets: int = parameter(32, "Most targets that detections may start.", low=1, high=MAX_TARGETS)
    patience: float = parameter(
        0.5,
        "Time for which the detector may keep missing a target that it started, before it is lost.",
        unit="s",
        low=0,
        high=3600,
    )
    memory: float = parameter(
        3.0,
        "Time for which such a target stays lost, and can be found again, before it is retired.",
        unit="s",
        low=0,
        high=3600,
    )
