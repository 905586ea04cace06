"""Rows of totals, means and the like, which are not data.

Two signs together settle it, and the row is left out with a note. One sign alone stops the
reading if data hardly ever show it, and gives a warning if they may.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from abm._arrays import Mask
from abm._errors import InputError
from abm._files.table_options import how_to_set
from abm._files.tables.cells import quoted
from abm._files.tables.summaries.arithmetic import Match
from abm._files.tables.summaries.evidence import Evidence, gather
from abm._files.tables.table import Table, list_rows

_Verdict = Literal["leave out", "refuse", "warn", "keep"]

_NAMES = {"max": "maximum", "min": "minimum", "count": "number"}
_MOST_SUMMARIES = 8
_MOST_LISTED = 50


def without_summaries(table: Table) -> Table:
    """The table without the rows that are surely summaries, and with warnings of the doubtful."""
    is_settled = np.isin(table.rows, table.options.keep_rows or ())
    found = [each for each in gather(table) if not is_settled[each.index]]
    verdicts: dict[int, _Verdict] = {}
    for each in found:
        verdicts[each.index] = _judge(each, verdicts.get(each.index - 1) == "leave out")
    reasons = {each.index: _reason(each) for each in found}
    keep = np.ones(len(table), dtype=bool)
    keep[[index for index, verdict in verdicts.items() if verdict == "leave out"]] = False
    below = [
        index
        for index in _stragglers(keep, verdicts)
        if not is_settled[index] and verdicts.get(index, "keep") == "keep"
    ]
    if refused := [index for index, verdict in verdicts.items() if verdict == "refuse"]:
        raise InputError(
            f"{table.source}, {list_rows(table.rows[refused + below].tolist())}: this looks like "
            f"a summary, not data. Row {table.rows[refused[0]]} {reasons[refused[0]]}. "
            + _mend(table, refused + below)
        )
    for index in below:
        verdicts[index], reasons[index] = "warn", "stands below a summary of the table"
    doubted: dict[str, list[int]] = {}
    for index in sorted(index for index, verdict in verdicts.items() if verdict == "warn"):
        doubted.setdefault(reasons[index], []).append(index)
    warnings = tuple(
        f"{table.source}, {list_rows(table.rows[indices].tolist())}: taken as data, but it may be "
        f"a summary, as it {reason}. {_mend(table, indices)}"
        for reason, indices in doubted.items()
    )
    if not keep.any():
        table.refuse(~keep, lambda _: "there are only summaries, and no rows of data.")
    return replace(table if keep.all() else table.select(keep, note="totals"), warnings=warnings)


def _judge(row: Evidence, follows_summary: bool) -> _Verdict:
    if row.label:
        signs = row.label.is_plain + row.stands_out + bool(row.match)
        if signs >= 2 or row.match >= Match.NOTABLE or (row.match and follows_summary):
            return "leave out"
        if row.label.is_plain:
            return "refuse" if row.is_last and row.statistic == "sum" else "warn"
        return "warn" if row.is_last else "keep"
    if row.stands_out:
        if row.match == Match.SHARP or (row.match and follows_summary):
            return "leave out"
        if row.match == Match.NOTABLE:
            return "refuse" if row.is_last else "warn"
        return "warn" if row.is_last and (row.match or row.text) else "keep"
    return "refuse" if row.match == Match.SHARP else "warn"


def _stragglers(keep: Mask, verdicts: dict[int, _Verdict]) -> range:
    """The few rows below the last summary, if they are too few to be another group."""
    ends = [index for index, verdict in verdicts.items() if verdict in ("leave out", "refuse")]
    if not ends:
        return range(0)
    below = range(ends[-1] + 1, len(keep))
    is_few = len(below) <= _MOST_SUMMARIES and 2 * len(below) <= keep[: ends[0]].sum()
    return below if is_few else range(0)


def _reason(row: Evidence) -> str:
    signs = []
    if row.text:
        signs.append(f"is labelled {quoted(row.text)}")
    elif row.stands_out:
        signs.append("begins with an empty cell")
    if row.match:
        signs.append(f"holds the {_NAMES.get(row.statistic, row.statistic)} of other rows")
    return " and ".join(signs)


def _mend(table: Table, indices: list[int]) -> str:
    # An option that is given again replaces the first, so the rows already skipped are repeated.
    listed = sorted(
        [*table.rows[indices[:_MOST_LISTED]].tolist(), *(table.options.skip_rows or ())]
    )
    return f"To leave it out, use {how_to_set('skip_rows', listed)}; if it is data, --keep-rows."
