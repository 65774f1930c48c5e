"""When a fault of an input is worth a warning."""

import math
from collections.abc import Callable

# Takes a subject that is the same whenever the problem is, and the details.
Warn = Callable[[str, str], object]

# In seconds of frames. Topics do not start together, and an object takes time to come into view.
_GRACE, _PATIENCE = 1.0, 5.0


class Watch:
    """Over one input. A fault that still stands must be noted anew in every frame.

    `reported` holds the latest details of each subject that was passed on to `warn`.
    """

    def __init__(self, warn: Warn, is_live: bool = True) -> None:
        self.reported: dict[str, str] = {}
        self._warn = warn
        # Of a recording, the end will tell whether an input had an effect.
        self._patience = _PATIENCE if is_live else math.inf
        self._noted: dict[str, tuple[str, float]] = {}
        self._standing: dict[str, tuple[str, float]] = {}
        self._since: dict[str, float] = {}
        self._seconds = 0.0

    def warn(self, subject: str, details: str) -> None:
        """For a fault that is certain."""
        self.reported[subject] = details
        self._warn(subject, details)

    def suspect(self, subject: str, details: str) -> None:
        """For what a sound set-up shows too, but only for a moment."""
        self._noted[subject] = details, _GRACE

    def miss(self, subject: str, details: str) -> None:
        """For an input that has had no effect so far."""
        self._noted[subject] = details, self._patience

    def end_frame(self, seconds: float) -> None:
        """Warn of what has stood for long enough, in a frame `seconds` after the last."""
        self._standing, self._noted = self._noted, {}
        self._since = {name: self._since.get(name, self._seconds) for name in self._standing}
        self._seconds += seconds
        for subject, (details, wait) in self._standing.items():
            if self._seconds - self._since[subject] > wait:
                self.warn(subject, details)

    def finish(self) -> None:
        """No frame follows. A suspicion counts if it stood for most of a short recording."""
        standing, self._standing = self._standing, {}
        for subject, (details, wait) in standing.items():
            if wait > _GRACE or self._since[subject] < self._seconds / 2:
                self.warn(subject, details)
