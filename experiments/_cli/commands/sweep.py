"""`cotesia sweep`."""

from typing import Annotated

import typer

from experiments._cli.many_runs import (
    OutcomesOption,
    OutOption,
    SchedulerOption,
    WorkersOption,
    conclude,
    watched,
)
from experiments._cli.options import (
    EngineOption,
    OverwriteOption,
    ReplicatesOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
    load_scenario,
)
from experiments._cli.vary import ranges_or_values


def register(app: typer.Typer) -> None:
    app.command()(sweep)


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
    out: OutOption,
    samples: Annotated[
        int | None,
        typer.Option(metavar="N", help="Run N combinations of a Latin hypercube, not the grid."),
    ] = None,
    outcomes: OutcomesOption = None,
    settings: SetOption = None,
    engine: EngineOption = None,
    seed: SeedOption = None,
    replicates: ReplicatesOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Run every combination of some values."""
    varied = ranges_or_values(vary)
    scenario = load_scenario(source, settings, engine=engine, seed=seed, replicates=replicates)

    from experiments import _sweep

    with watched(out) as progress:
        found = _sweep.sweep(
            scenario,
            varied,
            samples=samples,
            outcomes=outcomes,
            out=out,
            overwrite=overwrite,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    conclude(found, out)
