"""Outputs appear whole or not at all."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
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
    target = path.resolve()
    with _scratch_folder(target) as scratch:
        draft = Path(scratch, path.name)
        try:
            yield draft
        except StoppedEarly:
            draft.replace(place_for_unfinished(path))
            raise
        draft.replace(target)


def place_for_unfinished(path: Path) -> Path:
    """An unfinished output does not replace an existing one, but goes beside it."""
    if not path.exists():
        return path
    beside = path.with_suffix(f".partial{path.suffix}")
    _log.warning("%s is unchanged: the unfinished output is %s", path, beside)
    return beside


def check_writable(path: Path) -> None:
    """Refuse an output that cannot be written, before any work is spent on it."""
    if path.exists() and not path.is_file():
        raise ValueError(f"cannot write {path}: it exists and is no file; give another name")
    try:
        _scratch_folder(path.resolve()).cleanup()
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}; choose another place") from None


def _scratch_folder(target: Path) -> "TemporaryDirectory[str]":
    target.parent.mkdir(parents=True, exist_ok=True)
    return TemporaryDirectory(prefix=".draft-", dir=target.parent)
