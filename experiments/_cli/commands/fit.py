"""`cotesia fit`."""

import typer

from experiments._cli.bundles import unbundled
from experiments._cli.fitting.counts import counts
from experiments._cli.fitting.proportions import proportions
from experiments._cli.fitting.response import response
from experiments._cli.fitting.series import series


def register(app: typer.Typer) -> None:
    fit = typer.Typer(no_args_is_help=True, help="Estimate rates from your own data.")
    for command in (response, series, counts, proportions):
        fit.command()(unbundled(command))
    app.add_typer(fit, name="fit")
