"""A readable copy of an SQLite file that was cut off."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

_SQLITE_JOURNALS = ("-wal", "-journal")


def is_cut_off(file: Path) -> bool:
    """Whether a database is shorter than it says, or its recorder never closed it."""
    return bool(_journals(file)) or _lacks_pages(file)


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


def salvage(file: Path, copy: Path) -> None:
    """Copy each table up to its first damaged row into a new database."""
    damaged = copy.with_suffix(".damaged")
    for ending, part in {"": file, **_journals(file)}.items():
        shutil.copyfile(part, f"{damaged}{ending}")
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
