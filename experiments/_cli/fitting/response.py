"""`cotesia fit response`."""

from typing import Annotated

import typer

from experiments._cli.fitting.output import deliver, require_room
from experiments._cli.fitting.shared import ByOption, FitOptions, number_or_column
from experiments._cli.tables import estimates_table, frame_table

_RANKING = {
    "group": "group",
    "model": "model",
    "log_likelihood": "log-likelihood",
    "aic": "AIC",
    "delta_aic": "above best",
    "weight": "weight",
}


def response(
    *,
    density: Annotated[str, typer.Option(metavar="COLUMN", help="Prey or hosts offered.")],
    eaten: Annotated[str | None, typer.Option(metavar="COLUMN", help="Prey eaten.")] = None,
    parasitized: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Hosts parasitized, in place of --eaten.")
    ] = None,
    escaped: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Those that escaped, to find trials with no outcome."),
    ] = None,
    enemies: Annotated[
        str,
        typer.Option(metavar="N|COLUMN", help="Predators or parasitoids."),
    ] = "1",
    duration: Annotated[
        str, typer.Option(metavar="T|COLUMN", help="The length of a trial; it sets the time unit.")
    ] = "1",
    types: Annotated[
        list[int] | None,
        typer.Option("--type", metavar="1|2|3", help="Holling's type; by default all three."),
    ] = None,
    depletion: Annotated[
        bool, typer.Option("--depletion", help="Eaten prey were not replaced (Rogers).")
    ] = False,
    saturation: Annotated[
        float | None, typer.Option(metavar="S", help="Fix that of type 3; 0 is its textbook form.")
    ] = None,
    by: ByOption = None,
    quasi: Annotated[
        bool | None,
        typer.Option(help="Widen intervals for extra scatter; by default, where it shows."),
    ] = None,
    shared: FitOptions,
) -> None:
    """Fit functional responses to feeding or parasitism trials, and rank them by AIC."""
    require_room(shared)
    from experiments._fitting.response import fit_response

    fit = fit_response(
        shared.data,
        density=density,
        eaten=eaten,
        parasitized=parasitized,
        escaped=escaped,
        enemies=number_or_column(enemies),
        duration=number_or_column(duration),
        types=types or (1, 2, 3),
        depletion=depletion,
        saturation=saturation,
        by=by or (),
        quasi=quasi,
        **shared.arguments(),
    )
    ranking = frame_table(fit.models.round(2), _RANKING)
    heading = "Of each group's best model:" if by else f"Of {fit.models['model'][0]}:"
    deliver(fit, shared, ranking, f"{heading}\n{estimates_table(fit.estimates, fit.confidence)}")
