"""`cotesia sensitivity`."""

from typing import Annotated

import typer

from experiments._cli.many_runs import (
    OutcomesOption,
    OutOption,
    RangesOption,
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
    app.command()(sensitivity)


def sensitivity(
    source: ScenarioArgument,
    vary: RangesOption,
    out: OutOption,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="sobol, or morris, which takes fewer runs.")
    ] = "sobol",
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="By default 256 for sobol, and 20 for morris.")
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
    """Find which inputs matter."""
    varied = ranges_or_values(vary)
    scenario = load_scenario(source, settings, engine=engine, seed=seed, replicates=replicates)

    from experiments import _sensitivity

    with watched(out) as progress:
        found = _sensitivity.sensitivity(
            scenario,
            varied,
            method=method,
            samples=samples,
            outcomes=outcomes,
            out=out,
            overwrite=overwrite,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    conclude(found, out)
