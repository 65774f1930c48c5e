"""An image topic of a bag."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise
from statistics import median

from kbf_tracker.io.bags.reader import Bag, Record, Topic
from kbf_tracker.io.images.picture import Picture
from kbf_tracker.io.sources.base import DEFAULT_RATE, Frame, Source, Tally
from kbf_tracker.io.sources.picture_stream import IMAGE_TYPES, PictureStream, stamp_and_frame
from kbf_tracker.pipeline.stamps import NANOSECONDS

_FRAMES_FOR_RATE = 10
_DEPTH_ENCODINGS = ("16UC1", "32FC1")


class BagSource(Source):
    """Images or video packets, with the stamps of their headers, as the node sees them."""

    def __init__(self, bag: Bag, topic: str | None, depth: str | None = None) -> None:
        depths = [name for name in bag.topics if name.endswith("/compressedDepth")]
        images = {name for name, one in bag.topics.items() if one.type in IMAGE_TYPES and one.count}
        # A lone 16-bit topic may be a thermal camera, so depth gives way only to something else.
        if topic is None and len(images) > 1 and images - (found := depth_topics(bag).keys()):
            depths += found
        self.bag = bag
        self.topic = bag.find(topic, IMAGE_TYPES, "image", "--topic", [*depths, depth or ""])
        self.name, self.length = f"{bag.path} ({self.topic.name})", self.topic.count
        self.rate = self._first_rate()

    def undecoded(self) -> Iterator[Callable[[int], Frame]]:
        return (partial(_frame, item) for item in self._items([]) if isinstance(item, Picture))

    def replay(self, others: Collection[Topic]) -> Iterator[Frame | Record]:
        """The frames, and between them the messages of other topics, in recorded order."""
        tally = Tally(self)
        for item in self._items(others):
            yield from tally.decoded(partial(_frame, item)) if isinstance(item, Picture) else [item]
        tally.report()

    def _items(self, others: Collection[Topic]) -> Iterator[Picture | Record]:
        stream = PictureStream()
        for record in self.bag.records([self.topic, *others]):
            if record.topic in others:
                yield record
            if record.topic == self.topic:
                yield from _pictures(stream, record)
        yield from stream.flush()

    def _first_rate(self) -> float:
        stamps = []
        for _, read in islice(self.bag.messages(self.topic), min(self.length, _FRAMES_FOR_RATE)):
            with suppress(ValueError):
                stamps.append(stamp_and_frame(read())[0])
        steps = [later - earlier for earlier, later in pairwise(sorted(set(stamps)))]
        return NANOSECONDS / median(steps) if steps else DEFAULT_RATE


def depth_topics(bag: Bag) -> dict[str, str]:
    """The topics whose first message is encoded as depth is, each with its frame id."""
    found = {}
    for topic in bag.topics.values():
        if topic.type in IMAGE_TYPES[:2]:
            with suppress(ValueError, StopIteration):
                message = next(bag.messages(topic))[1]()
                encoding = getattr(message, "encoding", None) or getattr(message, "format", "")
                if encoding.startswith(_DEPTH_ENCODINGS):
                    found[topic.name] = message.header.frame_id
    return found


def _pictures(stream: PictureStream, record: Record) -> list[Picture]:
    try:
        return stream.feed(record.read())
    except ValueError as error:
        return [Picture.unreadable(str(error))]


def _frame(picture: Picture, number: int) -> Frame:
    return Frame(picture.pixels(), picture.stamp, picture.frame_id, number)
