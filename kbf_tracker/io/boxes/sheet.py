"""A file's rows in blocks, so that NumPy converts them and a long file is never held as text."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.cells import Row, read_rows

_BLOCK_ROWS = 1000


class Block(list[Row]):
    """Consecutive rows."""

    @property
    def lines(self) -> list[int]:
        return [row.line for row in self]

    def numbers(self, *columns: int) -> Array:
        """(rows, columns), with NaN where a cell has no value."""
        try:
            return np.array([[row.cells[column] for row in self] for column in columns], float).T
        except (ValueError, IndexError):
            return np.array([[row.number(column) for column in columns] for row in self])

    def whole(self, column: int, what: str) -> Array:
        """(rows,) of whole numbers."""
        numbers = self.numbers(column)[:, 0]
        for index in np.flatnonzero(~is_whole(numbers)):
            self[index].whole(column, what)
        return numbers.astype(np.int64)

    def check_widths(self, widths: Sequence[int], remedy: str) -> None:
        """Raise ValueError unless every row has one of these numbers of values."""
        for row in self:
            if len(row.cells) not in widths and row.width not in widths:
                raise ValueError(f"{row.place} has {row.width} values: {remedy}")


class Sheet:
    """A text file that is read once. `first` is its first block, from which formats are told."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.header, self._rows = read_rows(path)
        self.first = Block(islice(self._rows, _BLOCK_ROWS))
        # A single value marks a frame that has no box, and says nothing of the format.
        self.width = next((row.width for row in self.first if row.width > 1), 4)

    def __iter__(self) -> Iterator[Block]:
        block = self.first
        while block:
            yield block
            block = Block(islice(self._rows, _BLOCK_ROWS))


def is_whole(numbers: Array) -> Array:
    """Which numbers are whole, and small enough to be exact."""
    return (np.abs(numbers) <= 2**53) & (numbers == np.floor(numbers))
