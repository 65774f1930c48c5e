"""Readable copies of storage files that are packed or were cut off."""

import logging
import shutil
import sqlite3
import struct
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_MCAP_MAGIC = b"\x89MCAP0\r\n"
_MCAP_RECORD = struct.Struct("<BQ")
# Header, schema, channel, message, chunk, message index, attachment and metadata.
_MCAP_DATA_OPCODES = {1, 3, 4, 5, 6, 7, 9, 12}
_MCAP_FOOTER_WITHOUT_INDEX = _MCAP_RECORD.pack(2, 20) + bytes(20) + _MCAP_MAGIC
_SQLITE_JOURNALS = ("-wal", "-journal")

_log = logging.getLogger(__name__)


def make_readable(file: Path, copy: Path) -> None:
    """Put the file's content at `copy`, whose suffix is its kind: as a link, if it is sound."""
    if file.suffix == ".zstd":
        _unpack(file, copy)
    else:
        copy.symlink_to(file.absolute())
    if copy.suffix == ".mcap" and _lacks_footer(copy):
        _finish_mcap(copy)
    elif copy.suffix == ".db3" and (_journals(file) or _lacks_pages(copy)):
        _salvage_database(copy, _journals(file))
    else:
        return
    _log.warning("%s was cut off: using what is readable", file)


def unpacked_message(data: bytes) -> bytes:
    """A message's bytes, whether or not its bag compresses each message."""
    return zstd.decompress(data) if data[:4] == _ZSTD_MAGIC else data


def _unpack(file: Path, copy: Path) -> None:
    # Of a file that was cut off, the start is kept, and then repaired.
    with zstd.open(file) as packed, copy.open("wb") as unpacked, suppress(EOFError):
        shutil.copyfileobj(packed, unpacked)


def _own(copy: Path) -> None:
    """Turn a link into a file that may be changed."""
    if copy.is_symlink():
        original = copy.resolve()
        copy.unlink()
        shutil.copyfile(original, copy)


def _lacks_footer(file: Path) -> bool:
    with file.open("rb") as stream:
        start = stream.read(len(_MCAP_MAGIC))
        stream.seek(max(len(start), file.stat().st_size - len(_MCAP_MAGIC)))
        return start == _MCAP_MAGIC and stream.read() != _MCAP_MAGIC


def _finish_mcap(copy: Path) -> None:
    """End the file after its last whole record."""
    _own(copy)
    end, size = len(_MCAP_MAGIC), copy.stat().st_size
    with copy.open("r+b") as stream:
        while stream.seek(end) + _MCAP_RECORD.size <= size:
            opcode, length = _MCAP_RECORD.unpack(stream.read(_MCAP_RECORD.size))
            if opcode not in _MCAP_DATA_OPCODES or stream.tell() + length > size:
                break
            end = stream.tell() + length
        stream.seek(end)
        stream.write(_MCAP_FOOTER_WITHOUT_INDEX)
        stream.truncate()


def _journals(file: Path) -> dict[str, Path]:
    """What SQLite had not yet merged into the database, by its ending."""
    beside = {ending: Path(f"{file}{ending}") for ending in _SQLITE_JOURNALS}
    return {
        ending: path for ending, path in beside.items() if path.exists() and path.stat().st_size
    }


def _lacks_pages(file: Path) -> bool:
    with file.open("rb") as stream:
        header = stream.read(32)
    page_size, pages = int.from_bytes(header[16:18], "big"), int.from_bytes(header[28:], "big")
    return header.startswith(b"SQLite") and file.stat().st_size < page_size * pages


def _salvage_database(copy: Path, journals: dict[str, Path]) -> None:
    """Copy each table up to its first damaged row into a new database."""
    _own(copy)
    damaged = copy.rename(copy.with_suffix(".damaged"))
    for ending, journal in journals.items():
        shutil.copyfile(journal, f"{damaged}{ending}")
    with closing(sqlite3.connect(damaged)) as old, closing(sqlite3.connect(copy)) as new:
        # Without this, SQLite refuses a file that is shorter than its header says.
        old.execute("PRAGMA writable_schema = ON")
        tables = (
            "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        )
        for name, definition in old.execute(tables).fetchall():
            new.execute(definition)
            for row in _sound_rows(old, name):
                new.execute(f'INSERT INTO "{name}" VALUES ({",".join("?" * len(row))})', row)
        new.execute("CREATE INDEX by_time ON messages (timestamp)")
        new.commit()
    damaged.unlink()


def _sound_rows(database: sqlite3.Connection, table: str) -> Iterator[tuple[object, ...]]:
    """A query for each, as a cursor reads ahead and would lose the last one."""
    query, key = f'SELECT rowid, * FROM "{table}" WHERE rowid > ? ORDER BY rowid LIMIT 1', -1
    with suppress(sqlite3.DatabaseError):
        while row := database.execute(query, (key,)).fetchone():
            key = row[0]
            yield row[1:]
