"""The keys that point to a table of the user's, and say how to read it."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated

from abm._files.table_options import OPTION_HELP, DateOrder, DecimalMark, Separator, TableOptions
from abm._schema.declaration import Key, Section


class ReadsTable(Section):
    """The keys that settle how a table is read, where its content leaves that open."""

    separator: Annotated[Separator | None, Key(OPTION_HELP["separator"])] = None
    decimal: Annotated[DecimalMark | None, Key(OPTION_HELP["decimal"])] = None
    encoding: Annotated[str | None, Key(OPTION_HELP["encoding"])] = None
    sheet: Annotated[str | None, Key(OPTION_HELP["sheet"])] = None
    header_row: Annotated[int | None, Key(OPTION_HELP["header_row"], low=1)] = None
    date_order: Annotated[DateOrder | None, Key(OPTION_HELP["date_order"])] = None
    skip_rows: Annotated[tuple[int, ...] | None, Key(OPTION_HELP["skip_rows"], low=1)] = None
    keep_rows: Annotated[tuple[int, ...] | None, Key(OPTION_HELP["keep_rows"], low=1)] = None

    @property
    def table_options(self) -> TableOptions:
        return TableOptions(
            **{field.name: getattr(self, field.name) for field in fields(TableOptions)}
        )


class TableFile(ReadsTable):
    """A CSV, TSV, text or xlsx file."""

    file: Annotated[Path, Key("The table.")]
