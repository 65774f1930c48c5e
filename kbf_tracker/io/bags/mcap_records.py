"""The records that an MCAP file is made of, and their fields. See mcap.dev/spec."""

import struct
import zlib
from collections.abc import Iterator
from enum import IntEnum
from typing import Any, BinaryIO

from kbf_tracker.io.bags.packing import unpacked_chunk

# A record's opcode and length.
RECORD = struct.Struct("<BQ")
# A message's channel and its time of recording.
MESSAGE_HEADER = struct.Struct("<H4xQ8x")


class Opcode(IntEnum):
    FOOTER = 2
    SCHEMA = 3
    CHANNEL = 4
    MESSAGE = 5
    CHUNK = 6
    CHUNK_INDEX = 8
    STATISTICS = 11


def read_records(stream: BinaryIO, place: int, end: int) -> Iterator[tuple[int, bytes]]:
    """Each opcode and body, up to the footer or the first record that is not whole."""
    opcode = None
    while place + RECORD.size <= end and opcode != Opcode.FOOTER:
        stream.seek(place)
        opcode, length = read_numbers(stream, RECORD.format)
        place += RECORD.size + length
        if not opcode or place > end:
            return
        yield opcode, stream.read(length)


def unpack_chunk(body: BinaryIO) -> bytes:
    (checksum,) = read_numbers(body, "<24xI")
    compression = read_text(body)
    records = unpacked_chunk(body.read(*read_numbers(body, "<Q")), compression)
    if checksum and zlib.crc32(records) != checksum:
        raise ValueError("its checksum is wrong")
    return records


def read_numbers(body: BinaryIO, layout: str) -> tuple[Any, ...]:
    return struct.unpack(layout, body.read(struct.calcsize(layout)))


def read_text(body: BinaryIO) -> str:
    return body.read(*read_numbers(body, "<I")).decode(errors="replace")


def read_by_channel(body: BinaryIO) -> dict[int, int]:
    return dict(struct.iter_unpack("<HQ", body.read(*read_numbers(body, "<I"))))
