"""What the structure of an MP4, Matroska or AVI file tells, and PyAV does not on every release.

All three are trees of elements, each with a name and a declared size.
"""

import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from kbf_tracker.core.arrays import Array

_UNKNOWN_SIZE = -1
_SEGMENT, _CLUSTER, _ROLL = b"\x18\x53\x80\x67", b"\x1f\x43\xb6\x75", b"\x76\x75"
# Matroska's Tracks, TrackEntry, Video and Projection, which lead to the roll.
_ABOVE_ROLL = (b"\x16\x54\xae\x6b", b"\xae", b"\xe0", b"\x76\x70")
_BRANCHES = {b"moov", b"trak", b"RIFF", b"LIST", _SEGMENT, _CLUSTER, *_ABOVE_ROLL}
# Cameras append data of their own, so at the top of the tree only these are held to their size.
_ESSENTIAL = {b"moov", b"moof", b"mdat", b"RIFF", _SEGMENT}

# Reads an element's header, and gives its name and the size of its body.
Header = Callable[[BinaryIO], tuple[bytes, int]]


class _DamageError(Exception):
    pass


def damage(path: Path) -> str | None:
    """Evidence that the file is cut off or damaged, in words. Other containers give none."""
    with path.open("rb") as stream:
        if _ends_inside_a_transport_packet(stream):
            return "is cut off: it ends inside a packet"
        try:
            for _ in _elements(stream):
                pass
        except _DamageError as error:
            return str(error)
    return None


def display_matrix(path: Path) -> Array | None:
    """The first video track's matrix (2, 2), which takes a stored row (x, y) to a shown one."""
    with path.open("rb") as stream, suppress(_DamageError, struct.error):
        for name, size in _elements(stream):
            if name == b"tkhd":
                # It ends with a 3 x 3 matrix, then the width and height, which are 0 for sound.
                *matrix, width, _ = struct.unpack(">11i", stream.read(min(size, 96))[-44:])
                if width:
                    return np.reshape(matrix, (3, 3))[:2, :2] / 2**16
            elif name == _ROLL:
                (degrees,) = struct.unpack(">f" if size == 4 else ">d", stream.read(min(size, 8)))
                cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
                return np.array([[cos, -sin], [sin, cos]])
            elif name in (_CLUSTER, b"RIFF"):
                break
    return None


def _ends_inside_a_transport_packet(stream: BinaryIO) -> bool:
    """An MPEG transport stream declares no size, but has packets of one size that start with G."""
    start, size = stream.read(8 * 192), stream.seek(0, 2)
    stream.seek(0)
    # Camcorders put four bytes before each.
    return any(
        start[packet - 188 :: packet][:8] == b"G" * 8 and size % packet for packet in (188, 192)
    )


def _elements(stream: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """Each element's name and size, with the stream at its body."""
    start, file_size = stream.read(8), stream.seek(0, 2)
    if (header := _header_reader(start)) is None:
        return
    place, inside_until = 0, 0
    while stream.seek(place) < file_size:
        name, size = header(stream)
        place, is_inside = stream.tell(), place < inside_until
        is_counted = is_inside or name in _ESSENTIAL
        if is_counted and place + size > file_size:
            raise _DamageError(f"is cut off: it has {file_size} of at least {place + size} bytes")
        if not name:
            # QuickTime may close a list with four zero bytes.
            if is_inside and header is not _mp4_header:
                raise _DamageError(f"is damaged at byte {place} of {file_size}")
            if not is_inside:
                return
            place = inside_until
            continue
        yield name, size
        end = file_size if size == _UNKNOWN_SIZE else place + size
        if name in _BRANCHES:
            inside_until = max(inside_until, end)
        else:
            place = end


def _header_reader(start: bytes) -> Header | None:
    if start[4:] in (b"ftyp", b"moov", b"mdat", b"wide", b"free"):
        return _mp4_header
    return {b"RIFF": _avi_header, b"\x1a\x45\xdf\xa3": _matroska_header}.get(start[:4])


def _mp4_header(stream: BinaryIO) -> tuple[bytes, int]:
    size, name = int.from_bytes(stream.read(4), "big"), stream.read(4)
    if size == 1:
        size = int.from_bytes(stream.read(8), "big") - 8
    return _if_printable(name), size - 8 if size >= 8 else _UNKNOWN_SIZE


def _avi_header(stream: BinaryIO) -> tuple[bytes, int]:
    name, size = _if_printable(stream.read(4)), int.from_bytes(stream.read(4), "little")
    if name not in _BRANCHES:
        return name, size + size % 2 if name else 0
    # A list starts with its kind. A writer that cannot seek leaves its size open.
    stream.read(4)
    return name, size - 4 if 4 <= size < 2**32 - 1 else _UNKNOWN_SIZE


def _matroska_header(stream: BinaryIO) -> tuple[bytes, int]:
    name, size = _ebml_number(stream), _ebml_number(stream)
    if not name or not size:
        return b"", 0
    all_ones = 2 ** (7 * len(size)) - 1
    value = int.from_bytes(size, "big") & all_ones
    return name, _UNKNOWN_SIZE if value == all_ones else value


def _ebml_number(stream: BinaryIO) -> bytes:
    """Its first byte has a leading zero for each byte that follows."""
    first = stream.read(1)
    return first + stream.read(8 - first[0].bit_length()) if any(first) else b""


def _if_printable(name: bytes) -> bytes:
    return name if len(name) == 4 and all(32 <= byte < 127 for byte in name) else b""
