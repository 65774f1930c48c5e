"""Text files as editors and spreadsheets save them."""

import codecs
from collections.abc import Iterator
from pathlib import Path

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHUNK_BYTES = 1 << 16
_LONGEST_LINE = 4_000_000


def read_lines(path: Path, max_bytes: int) -> Iterator[str]:
    """The lines of a file in any Unicode encoding or code page, with any line ends, as a stream.

    All that matters in our files is ASCII, so a letter that is not UTF-8 is simply replaced.
    """
    last = ""
    for text in _read_text(path, max_bytes):
        # The last line may go on in the next chunk, even between its CR and its LF.
        *whole, last = (last + text).splitlines(keepends=True) or [""]
        if len(last) > _LONGEST_LINE:
            raise ValueError(f"{path} has a line of millions of letters: give a file of lines")
        yield from _cleaned(path, "".join(whole))
    yield from _cleaned(path, last.rstrip("\0\x1a"))


def check_file(path: Path, max_bytes: int) -> None:
    """Raise ValueError unless this is a file, or a pipe, within the limit."""
    if not path.exists() or path.is_dir():
        raise ValueError(f"{path} is not a file: check the path")
    _check_size(path, path.stat().st_size, max_bytes)


def _read_text(path: Path, max_bytes: int) -> Iterator[str]:
    check_file(path, max_bytes)
    with path.open("rb") as stream:
        chunk, size = stream.read(_CHUNK_BYTES), 0
        decoder = codecs.getincrementaldecoder(_encoding(chunk))(errors="replace")
        while chunk:
            size += len(chunk)
            _check_size(path, size, max_bytes)
            yield decoder.decode(chunk)
            chunk = stream.read(_CHUNK_BYTES)
        yield decoder.decode(b"", final=True)


def _check_size(path: Path, size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise ValueError(f"{path} is too large: keep to {max_bytes // 10**6} MB of text")


def _cleaned(path: Path, text: str) -> list[str]:
    if "\0" in text:
        raise ValueError(f"{path} is not text: unpack it, or save it as plain text or CSV")
    return text.replace("\ufeff", "").replace("\xa0", " ").splitlines()


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
