"""Reading numbers written with either decimal mark, and with or without thousands."""

import math
import re
from collections.abc import Iterable

from abm._files.table_options import DecimalMark
from abm._files.tables.cells import StoredNumber

_GAPS = " '’"


def _numeral(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_GAPS}]\d{{3}})+)"
    return re.compile(
        rf"[-+−–]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+−]?\d+)?\s?%?", re.ASCII
    )


_NUMERALS = {"point": _numeral(".", ","), "comma": _numeral(",", ".")}
_TO_PYTHON = {
    "point": str.maketrans("−–", "--", f",%{_GAPS}"),
    "comma": str.maketrans("−–,", "--.", f".%{_GAPS}"),
}


def to_number(cell: str, decimal: DecimalMark) -> float:
    """The cell's value, or NaN if it is not a number. 12% is 0.12, as in a spreadsheet."""
    if isinstance(cell, StoredNumber):
        return float(cell)
    if not _NUMERALS[decimal].fullmatch(cell):
        return math.nan
    value = float(cell.translate(_TO_PYTHON[decimal]))
    return value / 100 if cell.endswith("%") else value


def reads_both_ways(cell: str) -> bool:
    """Whether a cell is like 1,234 or 1.234, whose value depends on the decimal mark."""
    return _marks(cell) == ["point", "comma"]


def shown_decimal_marks(cells: Iterable[str]) -> list[DecimalMark]:
    """The decimal marks of the cells that can be read in one way only, the first seen first."""
    return list(dict.fromkeys(marks[0] for cell in cells if len(marks := _marks(cell)) == 1))


def _marks(cell: str) -> list[DecimalMark]:
    if isinstance(cell, StoredNumber) or ("." not in cell and "," not in cell):
        return []
    marks: list[DecimalMark] = ["point", "comma"]
    return [mark for mark in marks if _NUMERALS[mark].fullmatch(cell)]
