"""Outputs appear whole or not at all."""

import logging
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

_log = logging.getLogger(__name__)


class StoppedEarly(KeyboardInterrupt):
    """Ctrl-C, raised at a point where all that has been written is sound."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path of the same name, which takes the place of `path` if the block succeeds.

    If it is stopped early, the draft is kept as unfinished.
    """
    check_writable(path)
    target = real_path(path)
    with _scratch_folder(target) as scratch:
        draft = Path(scratch, path.name)
        try:
            yield draft
        except StoppedEarly:
            draft.replace(place_for_unfinished(path))
            raise
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def place_for_unfinished(path: Path) -> Path:
    """An unfinished output replaces nothing: if its name is taken, it gets a free one."""
    if not path.exists():
        return real_path(path)
    marks = (f".partial-{number}" if number > 1 else ".partial" for number in count(1))
    names = (path.with_suffix(mark + path.suffix) for mark in marks)
    beside = next(name for name in names if not os.path.lexists(name))
    _log.warning("%s is unchanged: the unfinished output is %s", path, beside)
    return beside


def check_writable(path: Path) -> None:
    """Refuse an output that cannot be written, before any work is spent on it."""
    if path.exists() and not path.is_file():
        raise ValueError(f"cannot write {path}: it exists and is no file; give another name")
    if path.exists() and _is_read_only(path):
        raise ValueError(f"cannot write {path}: it is read-only; give another name")
    try:
        _scratch_folder(real_path(path)).cleanup()
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}; choose another place") from None


def real_path(path: Path) -> Path:
    """The absolute path with its links followed. Unlike `resolve`, it survives a loop of links."""
    return Path(os.path.realpath(path))


def _is_read_only(file: Path) -> bool:
    """Root may write to any file, but a file without write permission is meant to be kept."""
    anyone_writes = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    return not (file.stat().st_mode & anyone_writes and os.access(file, os.W_OK))


def _scratch_folder(target: Path) -> "TemporaryDirectory[str]":
    target.parent.mkdir(parents=True, exist_ok=True)
    return TemporaryDirectory(prefix=".draft-", dir=target.parent)
