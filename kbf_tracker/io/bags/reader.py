"""A bag's topics and messages, taken from its storage files and not from what it says of them."""

import logging
import re
import shutil
import tempfile
import weakref
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from kbf_tracker.io.bags.files import NoTopicError, contents, storage_kind
from kbf_tracker.io.bags.mcap import McapStorage
from kbf_tracker.io.bags.packing import unpack_file, unpacked_message
from kbf_tracker.io.bags.repair import is_cut_off, salvage
from kbf_tracker.io.bags.storage import Channel, Ros1Storage, Sqlite3Storage, Storage
from kbf_tracker.io.bags.types import deserializer
from kbf_tracker.io.libraries.memory import is_out_of_memory

_log = logging.getLogger(__name__)


@dataclass
class Topic:
    name: str
    type: str
    count: int = 0


class Record(NamedTuple):
    """A message as it was recorded. `read` gives it, or a ValueError; `time` is in nanoseconds."""

    topic: Topic
    time: int
    read: Callable[[], Any]


class Bag:
    """A rosbag2 folder, a bare .mcap or .db3 file (also .zstd), or a ROS 1 .bag.

    Damage surfaces from `rosbags`, SQLite and the decompressors as any kind of exception, hence the
    broad handlers here.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.topics: dict[str, Topic] = {}
        self._parts: list[Storage] = []
        scratch = Path(tempfile.mkdtemp(prefix="kbf-tracker-"))
        weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
        files, self._declared = contents(path)
        problems = []
        for number, file in enumerate(files):
            try:
                self._add_part(_opened(file, scratch / str(number)))
            except Exception as error:
                problems.append(f"cannot read {file}: {_cause(error)}")
        if not self._parts:
            raise ValueError(problems[0])
        for problem in problems:
            _log.warning(problem)

    def find(
        self,
        name: str | None,
        types: Collection[str],
        what: str,
        flag: str,
        besides: Collection[str] = (),
    ) -> Topic:
        """The named topic, or else the only one of these types, or a ValueError that lists all.

        Without a name, the topics in `besides` count only if no other fits.
        """
        fitting = [topic for topic in self.topics.values() if topic.type in types]
        if name is not None:
            fitting = [topic for topic in fitting if topic.name.strip("/") == name.strip("/")]
        else:
            unwanted = {other.strip("/") for other in besides}
            fitting = [one for one in fitting if one.name.strip("/") not in unwanted] or fitting
        fitting = [topic for topic in fitting if topic.count] or fitting
        if not fitting:
            wanted = f"{what} topic {name or ''}".strip()
            raise NoTopicError(
                f"{self.path} has no {wanted}. It has:{_listing(self.topics.values())}"
            )
        if len(fitting) > 1:
            raise ValueError(
                f"{self.path} has several {what} topics. Choose one with {flag}:{_listing(fitting)}"
            )
        return fitting[0]

    def messages(self, topic: Topic) -> Iterator[tuple[int, Callable[[], Any]]]:
        """Each message's time of recording (ns), and a function that gives it or a ValueError."""
        return ((record.time, record.read) for record in self.records([topic]))

    def records(self, topics: Collection[Topic]) -> Iterator[Record]:
        """The messages of several topics, in the order of their recording."""
        counts: Counter[str] = Counter()
        for part in self._parts:
            try:
                for record in _read(part, topics):
                    counts[record.topic.name] += 1
                    yield record
            except Exception as error:
                cause = _cause(error)
                if not counts and part == self._parts[-1]:
                    names = ", ".join(topic.name for topic in topics)
                    raise ValueError(f"cannot read {names} in {self.path}: {cause}") from None
                _log.warning(
                    "%s is damaged after %d messages: %s", self.path, counts.total(), cause
                )
        for topic in topics:
            declared = max(self._declared[topic.name, topic.type], topic.count)
            if counts[topic.name] < declared:
                shortfall = "%s declares %d messages on %s, but holds %d"
                _log.warning(shortfall, self.path, declared, topic.name, counts[topic.name])

    def _add_part(self, part: Storage) -> None:
        for channel in map(_with_full_type, part.channels.values()):
            topic = self.topics.setdefault(channel.topic, Topic(channel.topic, channel.type))
            if topic.type != channel.type:
                # ROS lets publishers of different types share a name.
                other = Topic(channel.topic, channel.type)
                topic = self.topics.setdefault(f"{channel.topic} ({channel.type})", other)
            topic.count += channel.messages
        self._parts.append(part)


def _opened(file: Path, scratch: Path) -> Storage:
    """`scratch` is a free name for any copy that the file needs."""
    if not file.stat().st_size:
        raise ValueError("it is empty")
    readable = file
    if file.suffix == ".zstd":
        unpack_file(file, scratch)
        readable = scratch
    if storage_kind(file) == ".mcap":
        return McapStorage(readable, file)
    if storage_kind(file) == ".bag":
        return Ros1Storage(readable)
    if is_cut_off(readable):
        _log.warning("%s was cut off: using what is readable", file)
        salvage(readable, scratch.with_suffix(".db3"))
        readable = scratch.with_suffix(".db3")
    return Sqlite3Storage(readable)


def _with_full_type(channel: Channel) -> Channel:
    """ROS 1 and Dashing leave "msg" out of the names of types."""
    return channel._replace(type=re.sub(r"^(\w+)/(\w+)$", r"\1/msg/\2", channel.type))


def _read(part: Storage, topics: Collection[Topic]) -> Iterator[Record]:
    wanted, readers = {(topic.name, topic.type): topic for topic in topics}, {}
    for key, channel in part.channels.items():
        channel = _with_full_type(channel)
        if topic := wanted.get((channel.topic, channel.type)):
            readers[key] = topic, deserializer(channel)
    for key, time, data in part.entries(readers) if readers else ():
        topic, deserialize = readers[key]
        yield Record(topic, time, partial(_message, deserialize, data, topic.type))


def _message(deserialize: Callable[[bytes, str], Any], data: bytes, name: str) -> Any:
    try:
        return deserialize(unpacked_message(data), name)
    except Exception:
        # Also a MemoryError: a damaged length asks for more than any machine has.
        raise ValueError(f"its {len(data)} bytes are no valid {name}") from None


def _listing(topics: Iterable[Topic]) -> str:
    lines = [f"\n  {topic.name}  {topic.type}  {topic.count} messages" for topic in topics]
    return "".join(sorted(lines)) or " no topics"


def _cause(error: Exception) -> str:
    """The words for an error in a file. A lack of memory is raised instead."""
    if is_out_of_memory(error):
        raise MemoryError from None
    return str(getattr(error, "strerror", None) or error).rstrip(".") or "it is damaged"
