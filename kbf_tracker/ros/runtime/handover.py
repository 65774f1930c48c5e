"""One stream of messages from two subscriptions to a topic, while one replaces the other."""

from collections import deque
from itertools import takewhile
from typing import Any


class Handover:
    """The old subscription counts until the new one has a message, and only the new one after that.

    Each subscription keeps the publisher's order, but the old one may have gaps and the new one
    may lag. Messages are compared by content, as Humble gives a callback no sequence number.
    """

    def __init__(self, most_lag: int) -> None:
        self.is_done = False
        # What the old subscription has passed on, and the new one may yet repeat.
        self._passed: deque[Any] = deque(maxlen=most_lag)

    def merge(self, old: list[Any], new: list[Any]) -> list[Any]:
        """Of what each subscription has received since the last call, the messages to handle."""
        has_overlap = any(message in self._passed for message in new)
        before_new = takewhile(lambda message: message not in new, old)
        earlier = [] if self.is_done or has_overlap else list(before_new)
        later = self._after_repeats(new)
        self._passed.extend(earlier)
        self.is_done |= bool(new)
        return earlier + later

    def _after_repeats(self, new: list[Any]) -> list[Any]:
        """A message that precedes a repeat fills a gap too late, so it is left out as well."""
        later: list[Any] = []
        for message in new:
            if message in self._passed:
                self._passed.remove(message)
                later.clear()
            else:
                later.append(message)
        if later:
            self._passed.clear()
        return later
