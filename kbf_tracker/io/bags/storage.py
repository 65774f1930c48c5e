"""What the three kinds of storage file have in common, and the two that need little code.

`rosbags` refuses a whole file for one topic whose schema it cannot read. The readers here
look at a topic's definition only when that topic is read.
"""

import re
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple, Protocol

from rosbags import rosbag1
from rosbags.interfaces import (
    Connection,
    ConnectionExtRosbag1,
    MessageDefinition,
    MessageDefinitionFormat,
)
from rosbags.rosbag1.reader import Header

# A message's channel id, its time of recording in nanoseconds, and its bytes.
Entry = tuple[int, int, bytes]


class Channel(NamedTuple):
    """One topic in one file. The encodings have MCAP's names, such as cdr and ros2msg."""

    topic: str
    type: str
    encoding: str
    definition_encoding: str
    definition: str
    messages: int


class Storage(Protocol):
    """`channels` are by id."""

    channels: dict[int, Channel]

    def entries(self, wanted: Collection[int]) -> Iterator[Entry]:
        """The messages of some channels, in the order of their times."""


class Sqlite3Storage:
    def __init__(self, file: Path) -> None:
        self._uri = f"{file.absolute().as_uri()}?immutable=1"
        with self._connection() as database:
            counts = dict(database.execute("SELECT topic_id, count(*) FROM messages GROUP BY 1"))
            definitions = {}
            # Before Iron there is no such table.
            with suppress(sqlite3.OperationalError):
                columns = "topic_type, encoding, encoded_message_definition"
                rows = database.execute(f"SELECT {columns} FROM message_definitions")
                definitions = {kind: (encoding, text) for kind, encoding, text in rows}
            topics = database.execute("SELECT id, name, type, serialization_format FROM topics")
            self.channels = {
                key: Channel(
                    name, kind, encoding, *definitions.get(kind, ("", "")), counts.get(key, 0)
                )
                for key, name, kind, encoding in topics
            }

    def entries(self, wanted: Collection[int]) -> Iterator[Entry]:
        marks = ",".join("?" * len(wanted))
        query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({marks})"
        with self._connection() as database:
            for entry in database.execute(f"{query} ORDER BY timestamp", list(wanted)):  # noqa: UP028
                # `yield from` would close the cursor after its database.
                yield entry

    def _connection(self) -> "closing[sqlite3.Connection]":
        database = sqlite3.connect(self._uri, uri=True, check_same_thread=False)
        database.text_factory = lambda text: text.decode(errors="replace")
        return closing(database)


class _Ros1Reader(rosbag1.Reader):
    """Also opens a bag in which some topic's definition is missing or is not UTF-8."""

    def read_connection(self) -> Connection:
        assert self.bio
        outer, inner = Header.read(self.bio), Header.read(self.bio)
        kind, text = (
            inner.get(field, b"").decode(errors="replace")
            for field in ("type", "message_definition")
        )
        topic = re.sub("/+", "/", outer.get_string("topic")).rstrip("/")
        definition = MessageDefinition(MessageDefinitionFormat.MSG, text)
        extra = ConnectionExtRosbag1(None, None)
        return Connection(outer.get_uint32("conn"), topic, kind, definition, "", 0, extra, self)


class Ros1Storage:
    def __init__(self, file: Path) -> None:
        self._file = file
        with file.open("rb") as stream:
            # A recorder writes the index last, and only then notes its place in the header.
            found = re.search(b"index_pos=(.{8})", stream.read(4096), re.DOTALL)
        if found and not 0 < int.from_bytes(found[1], "little") <= file.stat().st_size:
            raise ValueError("it was cut off before its index; run rosbag reindex")
        with _Ros1Reader(file) as reader:
            self.channels = {
                c.id: Channel(c.topic, c.msgtype, "ros1", "ros1msg", c.msgdef.data, c.msgcount)
                for c in reader.connections
            }

    def entries(self, wanted: Collection[int]) -> Iterator[Entry]:
        with _Ros1Reader(self._file) as reader:
            connections = [found for found in reader.connections if found.id in wanted]
            for connection, time, data in reader.messages(connections):
                yield connection.id, time, data
