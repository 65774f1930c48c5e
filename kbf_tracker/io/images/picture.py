"""An image that is decoded only if it is wanted."""

from collections.abc import Callable
from typing import NamedTuple, NoReturn

from kbf_tracker.core.arrays import Array


class Picture(NamedTuple):
    """`pixels` gives uint8 BGR or grey, or a ValueError. Not calling it saves its work."""

    stamp: int
    frame_id: str
    pixels: Callable[[], Array]

    @classmethod
    def unreadable(cls, cause: str, stamp: int = 0, frame_id: str = "") -> "Picture":
        def pixels() -> NoReturn:
            raise ValueError(cause)

        return cls(stamp, frame_id, pixels)
