"""What every target has, however much effort is spent on it."""

from __future__ import annotations

from abc import ABC, abstractmethod

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.course import Course
from kbf_tracker.core.targets.detection_record import DetectionRecord
from kbf_tracker.core.targets.gallery.embeddings import Embeddings
from kbf_tracker.core.targets.life_cycle import Status
from kbf_tracker.core.targets.snapshot import Snapshot


class BaseTarget(ABC):
    """One at a full `pose` in `frame`. A detector's targets have a `serial` number."""

    def __init__(
        self, target_id: int, frame: Array, pose: Array, config: Config, serial: int = 0
    ) -> None:
        self.id, self.serial, self.config = target_id, serial, config
        self.frame_shape, self.course = frame.shape[:2], Course(pose)
        self.record, self.embeddings = DetectionRecord(), Embeddings()
        self.status: Status = "tracking"

    @property
    def is_marked(self) -> bool:
        return not self.serial

    @property
    @abstractmethod
    def pose(self) -> Array:
        """The best guess."""

    @property
    @abstractmethod
    def confidence(self) -> float:
        """That the best guess is on the target."""

    @property
    @abstractmethod
    def claim(self) -> tuple[Array, float] | None:
        """The full pose that it has been tracked to, and its log odds if it were alone."""

    @property
    @abstractmethod
    def chance_in_view(self) -> float:
        """That it can be seen at that pose."""

    @property
    @abstractmethod
    def snapshots(self) -> list[Snapshot]:
        """Its trusted views, the first one first."""

    @abstractmethod
    def catch_up(self, pose: Array, frames: int, seconds: float) -> None:
        """For a new target that was started in an old frame, and is at a full pose by now."""

    @abstractmethod
    def lose(self, course: Course) -> None:
        """Be lost on a course, whatever the image shows."""

    @abstractmethod
    def rescale(self, factors: Array, frame_shape: tuple[int, ...]) -> None:
        """Follow a change of resolution by `factors` (2,), across and down."""

    def hit(self, score: float, label: str) -> None:
        """Account for a detection of it. A weak one shows only that it is still there."""
        if score >= self.config.detection.score:
            self.record.hit(score, label)
        else:
            self.record.glimpse()

    def miss(self, recall: float) -> None:
        """Account for a scan without it, by a detector that had this `recall` at its place."""
        self.record.miss(self.chance_in_view)

    def reconfigure(self, config: Config) -> None:
        """Adopt other parameters. One network's embeddings mean nothing to another."""
        if config.embedding_name != self.config.embedding_name:
            self.embeddings = Embeddings()
        self.config = config

    def succeed(self, other: BaseTarget) -> None:
        """Be the same object as another, and know what that knew."""
        self.record, self.embeddings, self.course = other.record, other.embeddings, other.course
        self.status = other.status

    def differs_from(self, other: BaseTarget) -> float:
        """The chance that the two are not one object, by the user's word or the detector's."""
        if other is self:
            return 0.0
        return self.record.differs_from(other.record) if self.serial or other.serial else 1.0
