"""What every source of frames offers."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from kbf_tracker.pipeline.frame import Frame

DEFAULT_RATE = 30.0
DEFAULT_FRAME_ID = "camera"

_log = logging.getLogger(__name__)


class Source(ABC):
    """Frames, read one at a time and as often as wanted.

    `length` is about how many to expect (0 if unknown), and `rate` how many a second.
    """

    name: str
    length: int
    rate: float = DEFAULT_RATE

    @abstractmethod
    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        """For each frame, a function from its number to it, which may raise ValueError."""

    def __iter__(self) -> Iterator[Frame]:
        """The frames that decode. Others are skipped with a warning; none is a ValueError."""
        tally = Tally(self)
        for decode in self.undecoded():
            yield from tally.decoded(decode)
        tally.report()


class Tally:
    """Numbers the frames of one pass through a source, and reports those that were lost."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._count, self._skipped, self._cause = 0, 0, "it is empty"

    def decoded(self, decode: Callable[[int], Frame]) -> list[Frame]:
        """The next frame, or nothing if it is damaged."""
        number, self._count = self._count, self._count + 1
        try:
            return [decode(number)]
        except ValueError as error:
            if not self._skipped:
                self._cause = f"frame {number}: {error}"
            self._skipped += 1
            return []

    def report(self) -> None:
        name, count = self._source.name, self._count
        if self._skipped == count:
            raise ValueError(f"{name} has no readable frame: {self._cause}")
        if self._skipped:
            skipped = "%s: skipped %d of %d frames, first %s"
            _log.warning(skipped, name, self._skipped, count, self._cause)
