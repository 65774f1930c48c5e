"""How often a bag's topic was published, and how long its messages took to be recorded."""

from contextlib import suppress
from statistics import median
from typing import Any, NamedTuple

from kbf_tracker.io.replay.topics import first_messages
from kbf_tracker.io.sources.picture_stream import stamp_and_frame
from kbf_tracker.pipeline.detection_messages import DETECTION_TYPES, report_stamp
from kbf_tracker.pipeline.stamps import header_stamp, to_seconds

_MESSAGES = 300


class Timing(NamedTuple):
    """In hertz and seconds, or None where the messages do not tell."""

    rate: float | None
    delay: float | None


def timing_of(bag: Any, topic: Any) -> Timing:
    """From its first messages. The delay is the median time from a stamp to its recording."""
    times, delays = [], []
    for time, message in first_messages(bag, topic, _MESSAGES):
        times.append(time)
        with suppress(IndexError):
            if stamp := _stamp(message, topic.type):
                delays.append(to_seconds(time - stamp))
    span = to_seconds(times[-1] - times[0]) if times else 0
    return Timing((len(times) - 1) / span if span > 0 else None, median(delays) if delays else None)


def _stamp(message: Any, kind: str) -> int:
    if hasattr(message, "transforms"):
        return header_stamp(message.transforms[0].header)
    return report_stamp(message) if kind in DETECTION_TYPES else stamp_and_frame(message)[0]
