"""An image topic of a bag."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise
from statistics import median
from typing import Any

from kbf_tracker.io.bags.reader import Bag, Record, Topic
from kbf_tracker.io.encodings import decode_compressed, decode_image
from kbf_tracker.io.sources.base import DEFAULT_RATE, Frame, Source, Tally
from kbf_tracker.pipeline.stamps import NANOSECONDS, header_stamp

DECODERS = {
    "sensor_msgs/msg/Image": decode_image,
    "sensor_msgs/msg/CompressedImage": decode_compressed,
}
_FRAMES_FOR_RATE = 10


class BagSource(Source):
    """Raw or compressed images, with the stamps of their headers, as the node sees them."""

    def __init__(self, bag: Bag, topic: str | None, depth: str | None = None) -> None:
        self.bag, self.topic = bag, bag.find(topic, DECODERS, "image", "--topic", besides=depth)
        self.name, self.length = f"{bag.path} ({self.topic.name})", self.topic.count
        self.rate = self._first_rate()

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        return (partial(self._frame, read) for _, read in self.bag.messages(self.topic))

    def replay(self, others: Collection[Topic]) -> Iterator[Frame | Record]:
        """The frames, and between them the messages of other topics, in recorded order."""
        tally = Tally(self)
        for record in self.bag.records([self.topic, *others]):
            if record.topic == self.topic:
                yield from tally.decoded(partial(self._frame, record.read))
            else:
                yield record
        tally.report()

    def _frame(self, read: Callable[[], Any], number: int) -> Frame:
        message = read()
        image = DECODERS[self.topic.type](message)
        return Frame(image, header_stamp(message.header), message.header.frame_id, number)

    def _first_rate(self) -> float:
        stamps = []
        for _, read in islice(self.bag.messages(self.topic), min(self.length, _FRAMES_FOR_RATE)):
            with suppress(ValueError):
                stamps.append(header_stamp(read().header))
        steps = [later - earlier for earlier, later in pairwise(stamps) if later > earlier]
        return NANOSECONDS / median(steps) if steps else DEFAULT_RATE
