"""A text file of numbers as rows of cells, whatever separates them."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from kbf_tracker.io.boxes.header import named_columns
from kbf_tracker.io.files.text import read_lines

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000

_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?|inf)", re.IGNORECASE)
# Most lines are like this, and need none of the care that the others get.
_PLAIN = re.compile(r"m?[-\d][-\w.,]*")
_MASK_START = re.compile(r"m-?\d+")
# A spreadsheet's #N/A or #DIV/0! does not start a comment.
_COMMENT = re.compile(r"\s*[#%]+(?!N/A|[A-Z/0]+[!?])")
_NO_VALUE = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"}
_SEPARATORS = ";|\t,"
_FEWEST_COLUMNS = 4


class NoRowsError(ValueError):
    """A file has no numbers. It may have a `header`, and `is_blank` if it has only comments."""

    def __init__(self, message: str, header: Sequence[str] = (), is_blank: bool = False) -> None:
        super().__init__(message)
        self.header, self.is_blank = list(header), is_blank


class Row(NamedTuple):
    path: Path
    line: int
    cells: list[str]

    @property
    def place(self) -> str:
        """The file and the line, for messages."""
        return f"{self.path} line {self.line}"

    @property
    def width(self) -> int:
        """The number of cells, without empty ones at the end."""
        width = len(self.cells)
        while not self.cells[width - 1]:
            width -= 1
        return width

    @property
    def is_mask(self) -> bool:
        """Whether this is one of VOT's masks, which start like m20,40."""
        return bool(_MASK_START.fullmatch(self.cells[0]))

    def cell(self, column: int) -> str:
        """Empty past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""

    def exact(self, column: int) -> Decimal:
        """A cell's number with all its digits; NaN if the cell has no value."""
        cell = self.cell(column)
        if cell.lower() in _NO_VALUE:
            return Decimal("nan")
        if not _NUMBER.fullmatch(cell):
            raise ValueError(f"{self.place}: {cell[:40]!r} is not a number")
        return Decimal(cell.replace(",", "."))

    def number(self, column: int) -> float:
        """A cell's number; NaN if the cell has no value."""
        return float(self.exact(column))

    def whole(self, column: int, what: str) -> int:
        """A cell's whole number."""
        number = self.number(column)
        if not abs(number) <= 2**53 or math.modf(number)[0]:
            raise ValueError(f"{self.place}: the {what} is {number}: give a whole number")
        return int(number)


def read_rows(path: Path) -> tuple[list[str], Iterator[Row]]:
    """The header's cells, if any, and a stream of the rows below it.

    Titles, comments and blank lines are left out.
    """
    lines = enumerate(read_lines(path, MAX_BYTES), start=1)
    header: list[str] = []
    header_line, is_blank = "", True
    for number, line in lines:
        comment = _COMMENT.match(line)
        row = _row(path, number, line[comment.end() :] if comment else line)
        if _counts_columns(row.cells):
            continue
        if not comment and _is_data(row):
            header = [] if _is_title(header, header_line, line) else header
            return header, _limited(chain([row], _body(path, lines, header)))
        is_blank &= bool(comment) or not any(row.cells)
        if sum(map(bool, row.cells)) >= _FEWEST_COLUMNS:
            header, header_line = row.cells, line
    message = f"{path} has no rows of numbers: give x,y,width,height on each line"
    raise NoRowsError(message, header, is_blank)


def _body(path: Path, lines: Iterator[tuple[int, str]], header: list[str]) -> Iterator[Row]:
    for number, line in lines:
        if _PLAIN.fullmatch(line):
            yield Row(path, number, line.split(","))
        elif not _COMMENT.match(line):
            row = _row(path, number, line)
            if any(row.cells) and row.cells != header:
                yield row


def _limited(rows: Iterator[Row]) -> Iterator[Row]:
    yield from islice(rows, MAX_ROWS)
    if surplus := next(rows, None):
        raise ValueError(f"{surplus.path} is too long: keep to {MAX_ROWS:,} rows")


def _row(path: Path, number: int, line: str) -> Row:
    """Commas separate only where nothing else does, as they may be decimal marks."""
    line = line.strip(" ").replace("\u2212", "-")
    if line.startswith(("[", "(")):
        line = line.rstrip(",").strip("[]()")
    separator = next((mark for mark in _SEPARATORS if line.count(mark) >= 3), None)
    if separator is None:
        cells = re.split(r"\s*[,;]\s*|\s+", line.strip())
        return Row(path, number, [cell.strip("\"'") for cell in cells])
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise ValueError(f"{path} line {number} is too long: put each box on a line") from None
    return Row(path, number, [cell.strip().strip("'") for cell in cells])


def _is_title(cells: list[str], line: str, data_line: str) -> bool:
    """Words that lack the data's separator, and of which at most one could name a column."""
    is_unlike = any(data_line.count(mark) >= 3 > line.count(mark) for mark in _SEPARATORS)
    return is_unlike and len(named_columns(cells)) < 2


def _counts_columns(cells: Sequence[str]) -> bool:
    """pandas heads columns that have no names with 0,1,2,3."""
    return len(cells) >= _FEWEST_COLUMNS and all(c == str(n) for n, c in enumerate(cells))


def _is_data(row: Row) -> bool:
    """Most cells are numbers or, where names and notes stand beside them, a box's worth."""
    values = [cell for cell in row.cells if cell]
    numbers = sum(bool(_NUMBER.fullmatch(v)) or v.lower() in _NO_VALUE for v in values)
    return 2 * numbers > len(values) or numbers >= _FEWEST_COLUMNS
