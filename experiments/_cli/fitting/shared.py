"""The options that every fit takes, added to each command in one place."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from abm._errors import Problems
from abm._files.tables.options import OPTION_HELP, TableOptions
from experiments._cli.options import OverwriteOption

JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
ByOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN", help="A column that divides the rows into groups. Can be repeated."
    ),
]


@dataclass(frozen=True, kw_only=True)
class Shared:
    """Where a fit's data come from, and where its results go."""

    data: Annotated[Path, typer.Argument(metavar="DATA", help="A CSV, text or .xlsx table.")]
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Use only these rows. Can be repeated."),
    ] = None
    confidence: Annotated[float, typer.Option(metavar="LEVEL", help="Of the intervals.")] = 0.95
    as_json: JsonOption = False
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for the figure and the results.")
    ] = None
    overwrite: OverwriteOption = False
    table_options: TableOptions

    def arguments(self) -> dict[str, Any]:
        """The keywords that every fitting function takes."""
        only = assignments("--only", self.only, "COLUMN=VALUE")
        return {"only": only, "confidence": self.confidence, "table_options": self.table_options}


def with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of `Shared` in place of the command's first parameter."""
    own = list(inspect.signature(command).parameters.values())[1:]
    shared = dict(inspect.signature(Shared).parameters)
    del shared["table_options"]
    reading = [
        inspect.Parameter(
            field.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[field.type, typer.Option(help=OPTION_HELP[field.name])],
        )
        for field in fields(TableOptions)
    ]

    def run(**given: Any) -> None:
        options = TableOptions(**{each.name: given.pop(each.name) for each in reading})
        command(
            Shared(table_options=options, **{name: given.pop(name) for name in shared}), **given
        )

    run.__doc__ = command.__doc__
    run.__signature__ = inspect.Signature([*own, *shared.values(), *reading])  # type: ignore[attr-defined]
    return run


def assignments(flag: str, given: list[str] | None, form: str) -> dict[str, str]:
    found, problems = {}, Problems()
    for assignment in given or ():
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not (name and value):
            problems.add(f"{flag} {assignment}: write {form}.")
        elif name in found:
            problems.add(f"{flag}: {name} is given twice. Keep one.")
        found[name] = value
    problems.raise_any()
    return found


def number_or_column(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
