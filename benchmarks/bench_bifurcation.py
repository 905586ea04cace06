"""A bifurcation diagram of 1,000 values × 2,000 generations, against Python loops over values."""

import math
from collections.abc import Iterator

import numpy as np

import meanfield
from abm import Scenario, bifurcation
from benchmarks.harness import Finding, race

SURVIVALS = np.linspace(0.3, 1, 1000)
STEPS, KEEP = 2000, 300
FACTOR, CAPACITY, RATE, HANDLING, AGGREGATION, START = 4.0, 200.0, 1.0, 0.9, 0.6, (25.0, 10.0)
SAMPLED = slice(None, None, 50)  # The loop over the package's own model is too slow to run whole.

# Hassell's case 1 with logistic hosts, on its way from a point to chaos.
SCENARIO = Scenario(
    steps=STEPS,
    hosts={
        "pest": {
            "initial": START[0],
            "growth": {"model": "logistic", "factor": FACTOR, "capacity": CAPACITY},
        }
    },
    parasitoids={
        "wasp": {
            "initial": START[1],
            "attack": {"rate": RATE, "handling_time": HANDLING, "aggregation": AGGREGATION},
        }
    },
    controls={"spray": {"timing": "before-parasitism"}},
)


def diagram():
    return bifurcation(SCENARIO, {"controls.spray.host_survival": SURVIVALS}, steps=STEPS)


def loop_over_models():
    host = meanfield.Host(meanfield.Logistic(factor=FACTOR, capacity=CAPACITY))
    attack = meanfield.Attack(rate=RATE, handling_time=HANDLING, aggregation=AGGREGATION)
    kept = []
    for survival in SURVIVALS[SAMPLED].tolist():
        spray = meanfield.Control(timing="before-parasitism", host_survival=survival)
        model = meanfield.Generations(host, meanfield.Parasitoid(attack), spray)
        kept.append(model.run(START, steps=STEPS)[:, -KEEP:])
    return np.transpose(kept)


def loop_by_hand():
    """This one model, written out with plain floats: as fast as a Python loop gets."""
    kept = []
    for survival in SURVIVALS.tolist():
        (hosts, wasps), censuses = START, []
        for step in range(STEPS):
            offspring = FACTOR * max(0.0, 1 - hosts / CAPACITY)
            hosts *= survival
            risk = RATE * wasps / (1 + RATE * HANDLING * hosts)
            log_escape = -AGGREGATION * math.log1p(risk / AGGREGATION)
            hosts, wasps = offspring * hosts * math.exp(log_escape), -hosts * math.expm1(log_escape)
            if step >= STEPS - KEEP:
                censuses.append((hosts, wasps))
        kept.append(censuses)
    return kept


def measure() -> Iterator[Finding]:
    found = diagram()
    ours = np.stack(list(found.densities.values()), axis=-1)
    # In chaos, rounding parts any two implementations.
    regular = found.fates.lyapunov < 0
    assert regular.mean() > 0.8
    by_hand = np.swapaxes(loop_by_hand(), 0, 1)
    np.testing.assert_allclose(ours[:, regular], by_hand[:, regular], rtol=1e-6)
    one_by_one = np.moveaxis(loop_over_models(), 1, 2)[:, regular[SAMPLED]]
    np.testing.assert_allclose(ours[:, SAMPLED][:, regular[SAMPLED]], one_by_one, rtol=1e-6)

    own, models, hand = race(diagram, loop_over_models, loop_by_hand, rounds=3)
    models *= len(SURVIVALS) / len(SURVIVALS[SAMPLED])
    for peer, seconds in (("the same model", models), ("equations written out by hand", hand)):
        yield Finding(
            f"Bifurcation diagram, 1,000 × 2,000, against a Python loop over {peer}",
            seconds / own,
            20,
            f"{own:.3f} s against {seconds:.1f} s",
        )
