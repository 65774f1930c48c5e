"""Plain names for libraries that read a path as a URI or a pattern, or need it in UTF-8."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PLAIN = re.compile(r"[\w ./+,=@-]*", re.ASCII)


def is_plain(name: str | Path) -> bool:
    """Whether no library will misread the name."""
    return _PLAIN.fullmatch(str(name)) is not None


@contextmanager
def plain_path(path: Path) -> Iterator[Path]:
    """The absolute path if it is plain, or else a link to it, which keeps a plain suffix."""
    path = path.absolute()
    if is_plain(path):
        yield path
        return
    parent = None if is_plain(tempfile.gettempdir()) else "/tmp"
    with tempfile.TemporaryDirectory(prefix="kbf-tracker-", dir=parent) as scratch:
        link = Path(scratch, "link" + (path.suffix if is_plain(path.suffix) else ""))
        link.symlink_to(path)
        yield link
