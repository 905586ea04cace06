"""The agents engine against Mesa's own wolf–sheep example, and against itself as it grows."""

import gc
import time
from collections.abc import Iterator

import mesa
from mesa.examples.advanced.wolf_sheep import model as wolf_sheep

from abm import IPMModel, Scenario
from benchmarks.harness import Finding

_ROUNDS = 3
_STEPS = 3


def _insects(side: int) -> IPMModel:
    """About 20 insects a patch, which move, are sprayed, search and breed near an equilibrium."""
    scenario = Scenario(
        steps=_STEPS,
        seed=1,
        engine="agents",
        space={"shape": [side, side]},
        hosts={
            "pest": {
                "initial": 15,
                "growth": {"model": "ricker", "factor": 3, "capacity": 40},
                "dispersal": {"fraction": 0.3},
            }
        },
        parasitoids={
            "wasp": {
                "initial": 5,
                "attack": {"rate": 0.15, "handling_time": 0.05, "aggregation": 0.6},
                "dispersal": {"fraction": 0.6},
            }
        },
        controls={"ipm": {"threshold": 20, "host_survival": 0.6, "release": 1}},
    )
    return IPMModel(scenario)


def _wolves_and_sheep(side: int) -> mesa.Model:
    """The example at its default densities."""
    keys = {"width": side, "height": side}
    keys |= {"initial_sheep": side**2 // 4, "initial_wolves": side**2 // 8}
    if hasattr(wolf_sheep, "WolfSheepScenario"):
        return wolf_sheep.WolfSheep(wolf_sheep.WolfSheepScenario(rng=1, **keys))
    return wolf_sheep.WolfSheep(seed=1, simulator=wolf_sheep.ABMSimulator(), **keys)


def _pace(model: mesa.Model, grass: int = 0) -> tuple[float, float]:
    """Microseconds per agent and step, and the mean number of agents. Grass does not count."""
    simulator = getattr(model, "simulator", None)
    gc.collect()
    agents, began = 0, time.process_time()
    for _ in range(_STEPS):
        agents += len(model.agents) - grass
        simulator.run_for(1) if simulator else model.step()
    return 1e6 * (time.process_time() - began) / agents, agents / _STEPS


def measure() -> Iterator[Finding]:
    _pace(_insects(3))  # loads the kernels
    rounds = [(_pace(_insects(22)), _pace(_wolves_and_sheep(160), 160**2)) for _ in range(_ROUNDS)]
    (ours, few), (theirs, animals) = map(min, zip(*rounds, strict=True))
    yield Finding(
        "Agents: time per agent and step, over that of wolf–sheep",
        ours / theirs,
        1,
        f"{ours:.1f} µs with {few:,.0f} insects; {theirs:.1f} µs with {animals:,.0f} animals.",
        at_most=True,
    )
    large, many = min(_pace(_insects(101)) for _ in range(2))
    assert many >= 200_000
    yield Finding(
        "Agents: time per agent and step with 20 times as many, over the first",
        large / ours,
        1.5,
        f"{large:.1f} µs with {many:,.0f} insects. Quadratic growth would give 20.",
        at_most=True,
    )
