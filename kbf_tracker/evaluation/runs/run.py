"""What a run is, and what comes of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kbf_tracker.evaluation.scores import Scores
from kbf_tracker.evaluation.sequences import Sequence


@dataclass(frozen=True)
class Contender:
    """Our tracker with `parameters`, OpenCV's `baseline`, or a `recording` of tracks."""

    name: str
    parameters: Mapping[str, Any] | None = None
    baseline: str | None = None
    recording: str | None = None
    models: Path | None = None
    recording_format: str | None = None

    def seeds(self, count: int) -> list[int | None]:
        """Counting up from its own seed. The others draw no random numbers, so they run once."""
        if self.parameters is None:
            return [None]
        return [self.parameters["seed"] + offset for offset in range(count)]


@dataclass(frozen=True)
class Conditions:
    """Which frames a tracker sees, and which detections, if any, in place of true first boxes."""

    frame_step: int = 1
    detections: str | None = None
    detection_period: int = 1
    detection_delay: float = 0.0


@dataclass(frozen=True)
class Run:
    sequence: Sequence
    contender: Contender
    seed: int | None
    conditions: Conditions = Conditions()

    def inputs(self) -> list[str]:
        """The files, folders and topics that it reads."""
        named = filter(None, (self.contender.recording, self.conditions.detections))
        sequence = self.sequence
        return [str(sequence.path), *sequence.truth_candidates(), *map(sequence.locate, named)]


@dataclass
class Outcome:
    """A run's scores, or why it has none. `read` says which files of boxes were read, as what."""

    run: Run
    scores: Scores | None = None
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    read: list[str] = field(default_factory=list)
