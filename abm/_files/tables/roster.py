"""Rows that another file vouches for, as an edge list does for its nodes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from abm._files.tables.cells import Row, fold


@dataclass(frozen=True)
class Roster:
    """A row is data if the roster `has` its cell in the first of `columns` that is there.

    `mend` says how to settle a doubt about any other row.
    """

    columns: Sequence[str]
    has: Callable[[str], bool]
    mend: str

    def rows(self, header: Sequence[str], rows: Sequence[Row]) -> set[int]:
        names = [fold(name) for name in header]
        place = next((names.index(name) for name in map(fold, self.columns) if name in names), None)
        if place is None:
            return set()
        return {row.number for row in rows if any(map(self.has, row.cells[place : place + 1]))}
