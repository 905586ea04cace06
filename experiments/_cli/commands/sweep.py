"""`cotesia sweep`."""

from typing import Annotated

import typer

from experiments._cli.bundles import unbundled
from experiments._cli.many_runs import OutcomesOption, RunOptions, conclude
from experiments._cli.options import ScenarioArgument
from experiments._cli.vary import ranges_or_values


def register(app: typer.Typer) -> None:
    app.command()(unbundled(sweep))


def sweep(
    source: ScenarioArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help="N values LOW:HIGH:N, or a list A,B,C; with --samples, also a range LOW:HIGH. "
            "Can be repeated.",
        ),
    ],
    *,
    samples: Annotated[
        int | None,
        typer.Option(metavar="N", help="Run N combinations of a Latin hypercube, not the grid."),
    ] = None,
    outcomes: OutcomesOption = None,
    shared: RunOptions,
) -> None:
    """Run every combination of some values."""
    varied = ranges_or_values(vary)
    scenario = shared.load(source)

    from experiments import _sweep

    with shared.running() as keywords:
        found = _sweep.sweep(scenario, varied, samples=samples, outcomes=outcomes, **keywords)
    conclude(found, shared.out)
