"""`cotesia optimize`."""

from typing import Annotated

import typer

from experiments._cli.bundles import unbundled
from experiments._cli.many_runs import RangesOption, RunOptions, conclude
from experiments._cli.options import ScenarioArgument
from experiments._cli.vary import ranges_or_values


def register(app: typer.Typer) -> None:
    app.command()(unbundled(optimize))


def optimize(
    source: ScenarioArgument,
    vary: RangesOption,
    *,
    max_injury: Annotated[
        float | None,
        typer.Option(metavar="X", help="The most that mean injury may be; for a share, 0.05."),
    ] = None,
    injury: Annotated[
        str, typer.Option(metavar="OUTCOME", help="What measures injury.")
    ] = "above_injury",
    cost: Annotated[str, typer.Option(metavar="OUTCOME", help="What measures cost.")] = "cost",
    trials: Annotated[
        int, typer.Option(metavar="N", help="How many strategies to try, from 10 to 10,000.")
    ] = 200,
    shared: RunOptions,
) -> None:
    """Find the cheapest strategy within a limit on injury."""
    varied = ranges_or_values(vary)
    scenario = shared.load(source)

    from experiments import _optimize

    with shared.running() as keywords:
        found = _optimize.optimize(
            scenario,
            varied,
            max_injury=max_injury,
            injury=injury,
            cost=cost,
            trials=trials,
            **keywords,
        )
    best = [f"Scenario: {shared.out / 'best.toml'}"] if found.best else []
    conclude(found, shared.out, *best)
