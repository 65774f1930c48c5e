"""The order in which people number files, or name them by time."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NAME = re.compile(
    rf"(?<![a-z])({'|'.join(_MONTHS)})[a-z]{{0,6}}[-_. ]*(?=(\d\d?\D+)?(19|20)\d\d|\d\d?\D)", re.I
)
_CLOCK = re.compile(r"(?<!\d)(\d\d?)((?:[-_.:]\d+){1,3})[\s_-]?([ap])m(?![a-z])", re.I)
_YEAR_LAST = re.compile(r"(?<![\d.])(\d\d?)[-_. ]+(\d\d?)[-_., ]+((?:19|20)\d\d)(?!\d)")
_EXPONENT = re.compile(r"(?<![\w.])\d(\.\d+)?e[-+]\d\d(?!\d)")
# Seconds since 1970 have at least this many digits, and nanoseconds at most.
_STAMP_DIGITS = 9


def numeric_order(path: Path) -> list[str | int]:
    """A sort key that puts 2.jpg before 10.jpg."""
    parts = re.split(r"(\d+)", path.name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def in_time_order(files: Iterable[Path]) -> list[Path]:
    """Frames in the order of the numbers, stamps or dates in their names.

    One name cannot tell whether 7.10 comes before 7.9, so all of them are looked at together.
    """
    files = sorted(files)
    names = _with_years_first([_normalised(file.stem) for file in files])
    # Each row alternates text and digits, and starts and ends with text.
    rows = [re.split(r"(\d+)", name) for name in names]
    columns = defaultdict(list)
    for row in rows:
        for place in range(3, len(row), 2):
            if row[place - 1] in (".", ",") or len(row[place - 2]) >= _STAMP_DIGITS:
                columns[place, row[place - 1]].append(row[place])
    fractions = {spot for spot, digits in columns.items() if _are_fractions(digits, spot[1])}
    keys = {file: _key(row, fractions) for file, row in zip(files, rows, strict=True)}
    return sorted(files, key=keys.__getitem__)


def _key(row: list[str], fractions: set[tuple[int, str]]) -> list[str | Decimal]:
    """The row with each fraction joined to the number before it."""
    parts = row[:1]
    for place in range(1, len(row), 2):
        if (place, row[place - 1]) in fractions:
            parts[-2:] = parts[-2] + row[place], row[place + 1]
        else:
            parts += f"{row[place]}.", row[place + 1]
    return [Decimal(part) if place % 2 else part for place, part in enumerate(parts)]


def _are_fractions(column: list[str], separator: str) -> bool:
    """Whether these digits are decimals, and not a counter or unpadded nanoseconds."""
    widths = {len(digits) for digits in column}
    is_point = separator in (".", ",")
    has_leading_zero = any(digits[0] == "0" and int(digits) for digits in column)
    has_trailing_zero = any(digits[-1] == "0" and int(digits) for digits in column)
    if len(widths) == 1 or has_leading_zero:
        return is_point or (separator in ("_", "-") and not has_trailing_zero)
    # Decimals of varying width never end in zero.
    return is_point and not has_trailing_zero and max(widths) != _STAMP_DIGITS


def _normalised(name: str) -> str:
    """The name with months as numbers, a 24-hour clock, and no exponents."""
    name = _MONTH_NAME.sub(lambda month: f"{_MONTHS.index(month[1].lower()) + 1:02}-", name)
    name = _CLOCK.sub(lambda at: f"{int(at[1]) % 12 + 12 * (at[3] in 'pP'):02}{at[2]}", name)
    return _EXPONENT.sub(lambda number: f"{Decimal(number[0]):f}", name)


def _with_years_first(names: list[str]) -> list[str]:
    """Dates such as 01-02-2024 are read the way, day or month first, that keeps them closest."""
    found = [_YEAR_LAST.search(name) for name in names]
    dates = [[int(number) for number in match.groups()] for match in found if match]
    spans = {}
    for order, month, day in ((r"\3-\2-\1", 1, 0), (r"\3-\1-\2", 0, 1)):
        with suppress(ValueError):
            days = [date(numbers[2], numbers[month], numbers[day]) for numbers in dates]
            spans[order] = max(days) - min(days)
    if not spans or len(dates) < len(names):
        return names
    return [_YEAR_LAST.sub(min(spans, key=spans.__getitem__), name, count=1) for name in names]
