"""What every source of frames offers."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

from kbf_tracker.core.arrays import Array

DEFAULT_RATE = 30.0
DEFAULT_FRAME_ID = "camera"

_log = logging.getLogger(__name__)


class Frame(NamedTuple):
    """A uint8 BGR or grey image and its stamp in nanoseconds.

    `number` counts from zero, and also counts the frames that could not be decoded.
    """

    image: Array
    stamp: int
    frame_id: str
    number: int


class Source(ABC):
    """Frames, read one at a time and as often as wanted.

    `length` is how many to expect (0 if unknown), and `rate` how many a second.
    """

    name: str
    length: int
    rate: float = DEFAULT_RATE

    @abstractmethod
    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        """For each frame, a function from its number to it, which may raise ValueError."""

    def __iter__(self) -> Iterator[Frame]:
        """The frames that decode. Others are skipped with a warning; none is a ValueError."""
        count, skipped, cause = 0, 0, "it is empty"
        for count, decode in enumerate(self.undecoded(), start=1):
            try:
                frame = decode(count - 1)
            except ValueError as error:
                cause = cause if skipped else f"frame {count - 1}: {error}"
                skipped += 1
            else:
                yield frame
        if skipped == count:
            raise ValueError(f"{self.name} has no readable frame: {cause}")
        if skipped:
            _log.warning("%s: skipped %d of %d frames, first %s", self.name, skipped, count, cause)
        if count < self.length:
            _log.warning("%s declares %d frames, but ends after %d", self.name, self.length, count)
