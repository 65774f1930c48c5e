"""The compression of a bag's files, chunks and messages. Its libraries come with `rosbags`."""

import shutil
import sys
from contextlib import suppress
from pathlib import Path

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def unpack_file(file: Path, copy: Path) -> None:
    """Of a .zstd file that was cut off, the start is kept."""
    with zstd.open(file) as packed, copy.open("wb") as unpacked, suppress(EOFError):
        shutil.copyfileobj(packed, unpacked)


def unpacked_chunk(data: bytes, compression: str) -> bytes:
    """`compression` is as MCAP names it."""
    decompress = {"": bytes, "lz4": lz4.frame.decompress, "zstd": zstd.decompress}
    if compression not in decompress:
        raise ValueError(f"its compression {compression!r} is unknown")
    return decompress[compression](data)


def unpacked_message(data: bytes) -> bytes:
    """A message's bytes, whether or not its bag compresses each message."""
    return zstd.decompress(data) if data[:4] == _ZSTD_MAGIC else data
