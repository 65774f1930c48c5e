"""A text file of numbers as rows of cells, whatever separates them."""

import csv
import math
import re
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from kbf_tracker.io.text import read_lines

_MAX_BYTES = 200_000_000
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?|inf)", re.IGNORECASE)
# A spreadsheet's #N/A or #DIV/0! does not start a comment.
_COMMENT = re.compile(r"\s*[#%]+(?!N/A|[A-Z/0]+[!?])")
_NO_VALUE = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"}


class Row(NamedTuple):
    """`place` names the file and line, for messages."""

    place: str
    cells: list[str]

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
        if not math.isfinite(number) or number % 1:
            raise ValueError(f"{self.place}: the {what} is {number}: give a whole number")
        return int(number)


def read_rows(path: Path) -> tuple[list[str], list[Row]]:
    """The header's cells, if any, and the rows below it. Titles and blank lines are left out."""
    header: list[str] = []
    rows: list[Row] = []
    for number, line in enumerate(read_lines(path, _MAX_BYTES), start=1):
        comment = _COMMENT.match(line)
        try:
            cells = _split(line[comment.end() :] if comment else line)
        except csv.Error:
            raise ValueError(f"{path} line {number} is too long: put each box on a line") from None
        if not any(cells) or (rows and (comment or cells == header)):
            continue
        if rows or (not comment and _is_data(cells)):
            rows.append(Row(f"{path} line {number}", cells))
        elif len(cells) >= 4:
            header = cells
    if not rows:
        raise ValueError(f"{path} has no rows of numbers: give x,y,width,height on each line")
    return header, rows


def _split(line: str) -> list[str]:
    """Commas separate only where nothing else does, as they may be decimal marks."""
    line = line.strip(" ").replace("\u2212", "-").strip("[]()")
    separator = next((mark for mark in ";|\t," if line.count(mark) >= 3), None)
    if separator is None:
        return [cell.strip("\"'") for cell in re.split(r"\s*[,;]\s*|\s+", line.strip())]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip().strip("'") for cell in cells]


def _is_data(cells: list[str]) -> bool:
    values = [cell for cell in cells if cell]
    return 2 * sum(bool(_NUMBER.fullmatch(v)) or v.lower() in _NO_VALUE for v in values) > len(
        values
    )
