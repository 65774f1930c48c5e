"""An image topic of a bag."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise
from statistics import median
from typing import Any

from kbf_tracker.io.bags.reader import Bag
from kbf_tracker.io.encodings import decode_compressed, decode_image
from kbf_tracker.io.sources.base import DEFAULT_RATE, Frame, Source
from kbf_tracker.pipeline.stamps import NANOSECONDS, header_stamp

DECODERS = {
    "sensor_msgs/msg/Image": decode_image,
    "sensor_msgs/msg/CompressedImage": decode_compressed,
}
_FRAMES_FOR_RATE = 10


class BagSource(Source):
    """Raw or compressed images, with the stamps of their headers, as the node sees them."""

    def __init__(self, bag: Bag, topic: str | None) -> None:
        self._bag, self._topic = bag, bag.find(topic, DECODERS, "image", "--topic")
        self.name, self.length = f"{bag.path} ({self._topic.name})", self._topic.count
        self.rate = self._first_rate()

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        return (partial(self._frame, read) for _, read in self._bag.messages(self._topic))

    def _frame(self, read: Callable[[], Any], number: int) -> Frame:
        message = read()
        image = DECODERS[self._topic.type](message)
        return Frame(image, header_stamp(message.header), message.header.frame_id, number)

    def _first_rate(self) -> float:
        stamps = []
        for _, read in islice(self._bag.messages(self._topic), min(self.length, _FRAMES_FOR_RATE)):
            with suppress(ValueError):
                stamps.append(header_stamp(read().header))
        steps = [later - earlier for earlier, later in pairwise(stamps) if later > earlier]
        return NANOSECONDS / median(steps) if steps else DEFAULT_RATE
