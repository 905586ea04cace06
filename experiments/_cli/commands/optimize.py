"""`cotesia optimize`."""

from typing import Annotated

import typer

from experiments._cli.many_runs import (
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
    app.command()(optimize)


def optimize(
    source: ScenarioArgument,
    vary: RangesOption,
    out: OutOption,
    max_injury: Annotated[
        float | None,
        typer.Option(metavar="X", help="The most that mean injury may be; for a share, 0.05."),
    ] = None,
    injury: Annotated[
        str, typer.Option(metavar="OUTCOME", help="What measures injury.")
    ] = "above_injury",
    cost: Annotated[str, typer.Option(metavar="OUTCOME", help="What measures cost.")] = "cost",
    trials: Annotated[int, typer.Option(metavar="N", help="How many strategies to try.")] = 200,
    settings: SetOption = None,
    engine: EngineOption = None,
    seed: SeedOption = None,
    replicates: ReplicatesOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Find the cheapest strategy within a limit on injury."""
    varied = ranges_or_values(vary)
    scenario = load_scenario(source, settings, engine=engine, seed=seed, replicates=replicates)

    from experiments import _optimize

    with watched(out) as progress:
        found = _optimize.optimize(
            scenario,
            varied,
            max_injury=max_injury,
            injury=injury,
            cost=cost,
            trials=trials,
            out=out,
            overwrite=overwrite,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    conclude(found, out, *[f"Scenario: {out / 'best.toml'}"] * bool(found.best))
