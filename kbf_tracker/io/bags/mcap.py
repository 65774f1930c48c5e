"""An MCAP file, with or without its index, whole or cut off."""

import heapq
import io
import logging
import struct
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from kbf_tracker.io.bags.mcap_records import (
    MESSAGE_HEADER,
    RECORD,
    Opcode,
    read_by_channel,
    read_numbers,
    read_records,
    read_text,
    unpack_chunk,
)
from kbf_tracker.io.bags.storage import Channel, Entry
from kbf_tracker.io.libraries.memory import is_out_of_memory

_MAGIC = b"\x89MCAP0\r\n"
_FOOTER_BYTES = RECORD.size + 20 + len(_MAGIC)
# Messages outside chunks are read in blocks of about this many bytes.
_LOOSE_BLOCK = 1 << 20

_log = logging.getLogger(__name__)


class _Block(NamedTuple):
    """Records from byte `start` to `end`: their earliest time, and their channels if known."""

    time: int
    start: int
    end: int
    channels: set[int]


class McapStorage:
    """`name` is the file as the user knows it."""

    def __init__(self, file: Path, name: Path) -> None:
        self._file, self._name = file, name
        self._schemas: dict[int, tuple[str, str, str]] = {0: ("no type", "", "")}
        self._topics: dict[int, tuple[int, str, str]] = {}
        self._counts: Counter[int] = Counter()
        self._blocks: list[_Block] = []
        with file.open("rb") as stream:
            if stream.read(len(_MAGIC)) != _MAGIC:
                raise ValueError("it is no MCAP file")
            size = file.stat().st_size
            stream.seek(max(size - _FOOTER_BYTES, 0))
            footer = stream.read()
            has_footer = len(footer) == _FOOTER_BYTES and footer.endswith(_MAGIC)
            if not (has_footer and self._read_summary(stream, footer, size)):
                self._scan(stream, size, has_footer)
        self.channels = {}
        for key, (schema, topic, encoding) in self._topics.items():
            kind, language, text = self._schemas.get(schema, self._schemas[0])
            self.channels[key] = Channel(topic, kind, encoding, language, text, self._counts[key])

    def entries(self, wanted: Collection[int]) -> Iterator[Entry]:
        blocks = [b for b in self._blocks if not b.channels or not b.channels.isdisjoint(wanted)]
        # Blocks may overlap in time, so a message waits until no unread block can precede it.
        waiting: list[tuple[int, int, int, int, bytes]] = []
        with self._file.open("rb") as stream:
            for block in sorted(blocks, key=lambda block: (block.time, block.start)):
                while waiting and waiting[0][:2] < (block.time, block.start):
                    yield _entry(heapq.heappop(waiting))
                for place, (opcode, body) in enumerate(self._contents(stream, block)):
                    if opcode == Opcode.MESSAGE:
                        channel, time = MESSAGE_HEADER.unpack_from(body)
                        if channel in wanted:
                            heapq.heappush(waiting, (time, block.start, place, channel, body))
        yield from map(_entry, sorted(waiting))

    def _read_summary(self, stream: BinaryIO, footer: bytes, size: int) -> bool:
        """Whether the summary at the end tells all that a scan would."""
        (start,) = struct.unpack_from("<Q", footer, RECORD.size)
        try:
            for opcode, body in read_records(stream, start or size, size):
                self._note(opcode, io.BytesIO(body))
        except struct.error:
            return False
        has_schemas = all(schema in self._schemas for schema, _, _ in self._topics.values())
        return bool(self._blocks and self._counts and self._topics) and has_schemas

    def _scan(self, stream: BinaryIO, size: int, has_footer: bool) -> None:
        self._counts, self._blocks = Counter(), []
        start = place = len(_MAGIC)
        has_ended = False
        for opcode, body in read_records(stream, start, size):
            place += RECORD.size + len(body)
            has_ended = opcode == Opcode.FOOTER
            if opcode == Opcode.CHUNK or place - start > _LOOSE_BLOCK:
                self._scan_block(stream, start, place)
                start = place
        self._scan_block(stream, start, place)
        if not has_ended:
            fault = f"is damaged at byte {place}" if has_footer else "was cut off"
            if not self._blocks:
                raise ValueError(f"it {fault} before its first whole message")
            _log.warning("%s %s: using what is readable", self._name, fault)

    def _scan_block(self, stream: BinaryIO, start: int, end: int) -> None:
        headers = []
        for opcode, body in self._contents(stream, _Block(0, start, end, set())):
            if opcode == Opcode.MESSAGE:
                headers.append(MESSAGE_HEADER.unpack_from(body))
            elif opcode in (Opcode.SCHEMA, Opcode.CHANNEL):
                self._note(opcode, io.BytesIO(body))
        if headers:
            channels, times = zip(*headers, strict=True)
            self._counts.update(channels)
            self._blocks.append(_Block(min(times), start, end, set(channels)))

    def _note(self, opcode: int, body: BinaryIO) -> None:
        if opcode == Opcode.SCHEMA:
            (key,) = read_numbers(body, "<H")
            self._schemas[key] = read_text(body), read_text(body), read_text(body)
        elif opcode == Opcode.CHANNEL:
            key, schema = read_numbers(body, "<HH")
            self._topics[key] = schema, read_text(body), read_text(body)
        elif opcode == Opcode.CHUNK_INDEX:
            time, _, start, length = read_numbers(body, "<4Q")
            self._blocks.append(_Block(time, start, start + length, set(read_by_channel(body))))
        elif opcode == Opcode.STATISTICS:
            read_numbers(body, "<QH4I2Q")
            self._counts = Counter(read_by_channel(body))

    def _contents(self, stream: BinaryIO, block: _Block) -> Iterator[tuple[int, bytes]]:
        """A block's records, with those in a chunk unpacked. A damaged chunk costs only itself."""
        for opcode, body in read_records(stream, block.start, block.end):
            if opcode != Opcode.CHUNK:
                yield opcode, body
                continue
            try:
                records = unpack_chunk(io.BytesIO(body))
            except Exception as error:  # Each decompressor has errors of its own.
                if is_out_of_memory(error):
                    raise
                _log.warning("%s: skipped a chunk at byte %d: %s", self._name, block.start, error)
            else:
                yield from read_records(io.BytesIO(records), 0, len(records))


def _entry(waiting: tuple[int, int, int, int, bytes]) -> Entry:
    time, _, _, channel, body = waiting
    return channel, time, body[MESSAGE_HEADER.size :]
