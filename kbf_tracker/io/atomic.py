"""Outputs appear whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path of the same name, which takes the place of `path` if the block succeeds."""
    check_writable(path)
    target = path.resolve()
    with _scratch_folder(target) as scratch:
        draft = Path(scratch, path.name)
        yield draft
        draft.replace(target)


def check_writable(path: Path) -> None:
    """Refuse an output that cannot be written, before any work is spent on it."""
    if path.exists() and not path.is_file():
        raise ValueError(f"cannot write {path}: it is not a regular file; give a file name")
    try:
        _scratch_folder(path.resolve()).cleanup()
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}; choose another place") from None


def _scratch_folder(target: Path) -> "TemporaryDirectory[str]":
    target.parent.mkdir(parents=True, exist_ok=True)
    return TemporaryDirectory(prefix=".partial-", dir=target.parent)
