"""The options that settle what a table leaves ambiguous."""

from dataclasses import dataclass, field, fields
from typing import Literal, get_args

from abm._errors import InputError, suggestion

Separator = Literal["comma", "semicolon", "tab", "space", "pipe"]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """How to read a table. What is left as None is found from the file."""

    separator: Separator | None = field(
        default=None, metadata={"help": "What stands between the columns of a text file."}
    )
    decimal: DecimalMark | None = field(
        default=None, metadata={"help": "The decimal mark: point (1.5) or comma (1,5)."}
    )
    encoding: str | None = field(
        default=None, metadata={"help": "The encoding, if not Unicode or Windows-1252."}
    )
    sheet: str | None = field(default=None, metadata={"help": "The sheet of a workbook, by name."})
    header_row: int | None = field(
        default=None, metadata={"help": "The row that names the columns, counted from 1."}
    )
    date_order: DateOrder | None = field(
        default=None, metadata={"help": "The order of day, month and year in dates."}
    )

    def __post_init__(self) -> None:
        kinds = {"separator": Separator, "decimal": DecimalMark, "date_order": DateOrder}
        for name, kind in kinds.items():
            value, choices = getattr(self, name), get_args(kind)
            if value is not None and value not in choices:
                raise InputError(f'{name} cannot be "{value}". {suggestion(str(value), choices)}')
        if self.header_row is not None and self.header_row < 1:
            raise InputError(f"header_row is {self.header_row}, but rows are counted from 1.")


OPTION_HELP: dict[str, str] = {each.name: each.metadata["help"] for each in fields(TableOptions)}


def how_to_set(option: str, value: str | int) -> str:
    """An option in both its spellings, for a message."""
    in_toml = f'"{value}"' if isinstance(value, str) else value
    in_shell = in_toml if " " in str(value) else value
    return f"--{option.replace('_', '-')} {in_shell} (in a scenario, {option} = {in_toml})"
