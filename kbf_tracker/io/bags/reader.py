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

from rosbags import rosbag1, rosbag2

from kbf_tracker.io.bags.files import NoTopicError, contents, storage_kind
from kbf_tracker.io.bags.repair import make_readable, unpacked_message
from kbf_tracker.io.bags.types import types_for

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

    Damage surfaces from `rosbags` and its decompressors as any kind of exception, hence the
    broad handlers here.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.topics: dict[str, Topic] = {}
        self._parts: list[Path] = []
        scratch = Path(tempfile.mkdtemp(prefix="kbf-tracker-"))
        weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
        files, self._declared = contents(path)
        problems = []
        for number, file in enumerate(files):
            try:
                self._add_part(file, scratch / f"{number}{storage_kind(file)}")
            except Exception as error:
                problems.append(_unreadable(file, error))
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
                for record in _read(part, {topic.name: topic for topic in topics}):
                    counts[record.topic.name] += 1
                    yield record
            except Exception as error:
                if not counts and part == self._parts[-1]:
                    names = ", ".join(topic.name for topic in topics)
                    raise ValueError(f"cannot read {names} in {self.path}: {error}") from None
                _log.warning(
                    "%s is damaged after %d messages: %s", self.path, counts.total(), error
                )
        for name in (topic.name for topic in topics):
            if counts[name] < self._declared[name]:
                shortfall = "%s declares %d messages on %s, but holds %d"
                _log.warning(shortfall, self.path, self._declared[name], name, counts[name])

    def _add_part(self, file: Path, part: Path) -> None:
        make_readable(file, part)
        with _reader(part) as reader:
            for found in reader.connections:
                # Dashing left "msg" out of the names of types.
                kind = re.sub(r"^(\w+)/(\w+)$", r"\1/msg/\2", found.msgtype)
                topic = self.topics.setdefault(found.topic, Topic(found.topic, kind))
                topic.count += found.msgcount
        self._parts.append(part)


def _reader(part: Path) -> Any:
    return rosbag1.Reader(part) if part.suffix == ".bag" else rosbag2.Reader(part)


def _read(part: Path, topics: dict[str, Topic]) -> Iterator[Record]:
    ros1 = part.suffix == ".bag"
    with _reader(part) as reader:
        connections = [found for found in reader.connections if found.topic in topics]
        stores = {c.id: types_for(topics[c.topic].type, c.msgdef, ros1) for c in connections}
        for connection, time, data in reader.messages(connections) if connections else ():
            topic, store = topics[connection.topic], stores[connection.id]
            deserialize = store.deserialize_ros1 if ros1 else store.deserialize_cdr
            yield Record(topic, time, partial(_message, deserialize, data, topic.type))


def _message(deserialize: Callable[[bytes, str], Any], data: bytes, name: str) -> Any:
    try:
        return deserialize(unpacked_message(data), name)
    except Exception:
        raise ValueError(f"its {len(data)} bytes are no valid {name}") from None


def _listing(topics: Iterable[Topic]) -> str:
    lines = [f"\n  {topic.name}  {topic.type}  {topic.count} messages" for topic in topics]
    return "".join(sorted(lines)) or " no topics"


def _unreadable(file: Path, error: Exception) -> str:
    tool = {".bag": "rosbag reindex", ".mcap": "mcap recover", ".db3": "sqlite3's .recover"}
    cause = str(error).rpartition(": ")[2].rstrip(".") or "it is damaged"
    return f"cannot read {file}: {cause}. If it was cut off, try {tool[str(storage_kind(file))]}"
