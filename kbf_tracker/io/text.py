"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_lines(path: Path, max_bytes: int) -> list[str]:
    """The lines of a file in any Unicode encoding or code page, with any line ends.

    All that matters in our files is ASCII, so a letter that is not UTF-8 is simply replaced.
    """
    if not path.exists() or path.is_dir():
        raise ValueError(f"{path} is not a file: check the path")
    with path.open("rb") as stream:
        data = stream.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise ValueError(f"{path} is too large: keep to {max_bytes // 10**6} MB of text")
    text = data.decode(_encoding(data), errors="replace").rstrip("\0\x1a")
    if "\0" in text:
        raise ValueError(f"{path} is not text: save it as plain text or CSV")
    return text.replace("\ufeff", "").replace("\xa0", " ").splitlines()


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
