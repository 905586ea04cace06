"""Small scenarios for the tests, and random ones that mix every feature of generations."""

import copy

import numpy as np
from hypothesis import strategies as st

from abm import IPMModel, Scenario

STILL = {"initial": 8, "growth": {"model": "exponential", "factor": 1}}


def scenario(changes=None, **keys):
    """One host that neither grows nor moves, for one step, but for `keys` and dotted `changes`."""
    return Scenario(**{"steps": 1, "seed": 1, "hosts": {"pest": STILL}} | keys).updated(
        changes or {}
    )


def stepped(scenario, start=None, **options):
    model = IPMModel(scenario, **options)
    for name, density in (start or {}).items():
        model.density[name] = density
    while model.running:
        model.step()
    return model


def write_grid(path, rows, *, corner=0):
    """An ESRI ASCII grid, where -1 is no-data."""
    rows = np.asarray(rows)
    header = f"ncols {rows.shape[1]}\nnrows {rows.shape[0]}\nxllcorner {corner}\n"
    header += "yllcorner 0\ncellsize 10\nNODATA_value -1\n"
    path.write_text(header + "\n".join(" ".join(map(repr, row)) for row in rows.tolist()))
    return path


def numbers(low, high):
    # Rounded, so that a start often sits exactly on a threshold, and never in the subnormals.
    return st.floats(low, high).map(lambda x: round(x, 2))


def timed(low, high):
    """A number that is the same on every patch, though perhaps not on every step."""
    middle, half = (low + high) / 2, (high - low) / 2
    cosine = {"cosine": {"mean": middle, "amplitude": 0.9 * half, "period": 5}}
    uniform = {"uniform": {"low": low, "high": high}}
    return (
        numbers(low, high)
        | numbers(low, high)
        | st.sampled_from([cosine, uniform, {"product": [1, cosine]}])
    )


def table(required, **optional):
    return st.fixed_dictionaries(required, optional=optional)


SHARE = timed(0, 1)
GROWTH = st.one_of(
    table({"model": st.just("exponential"), "rate": timed(-0.5, 1)}),
    table(
        {
            "model": st.sampled_from(["logistic", "ricker"]),
            "factor": timed(0.5, 3),
            "capacity": timed(150, 300),
        }
    ),
    table(
        {"model": st.just("hassell"), "factor": timed(0.5, 5), "capacity": timed(0, 300)},
        exponent=timed(0.5, 4),
    ),
    table(
        {
            "model": st.just("prout-mcchesney"),
            "fecundity": timed(2, 12),
            "survival": SHARE,
            "fecundity_decline": timed(0, 0.02),
            "survival_decline": timed(0, 0.02),
        }
    ),
)
DISPERSAL = table({"fraction": SHARE}, kernel=st.sampled_from(["neighbors", "global"]))
HOST = table(
    {"initial": numbers(0, 40), "growth": GROWTH, "dispersal": DISPERSAL},
    extinct_below=st.just(0.0123),
    resistance=table({"frequency": numbers(0, 1)}, dominance=SHARE, cost=SHARE, protection=SHARE),
)
_RESPONSE = {"handling_time": timed(0, 0.5), "aggregation": timed(0.2, 3), "switching": timed(0, 3)}
ATTACK = table({"rate": timed(0, 0.1)}, **_RESPONSE) | table(
    {"type": st.just(3), "rate": timed(0, 0.01)}, saturation=timed(0, 0.2), **_RESPONSE
)
PARASITOID = table(
    {"initial": numbers(0, 10), "attack": ATTACK, "dispersal": DISPERSAL},
    conversion=timed(0, 2),
    survival=SHARE,
)


def controls(timings, *, releases):
    extras = {"release": timed(0, 5)} if releases else {}
    return table(
        {"timing": st.sampled_from(timings), "host_survival": SHARE},
        parasitized_survival=SHARE,
        parasitoid_survival=SHARE,
        threshold=timed(0, 40),
        scope=st.sampled_from(["patch", "landscape"]),
        every=st.integers(1, 3),
        start=st.integers(0, 2),
        sterile=timed(0, 20),
        competitiveness=SHARE,
        cost=timed(0, 50),
        release_cost=timed(0, 3),
        **extras,
    )


TIMINGS = ["before-dispersal", "after-dispersal", "before-parasitism", "after-parasitism"]


@st.composite
def even_scenarios(draw, timings=TIMINGS):
    """The keys of a scenario that is the same in every patch, and loses nothing at its edges."""

    def named(prefix, entries, least, most):
        return {
            f"{prefix}{i}": entry
            for i, entry in enumerate(draw(st.lists(entries, min_size=least, max_size=most)))
        }

    parasitoids = named("wasp", PARASITOID, 0, 3)
    keys = {
        "steps": 6,
        "seed": draw(st.integers(0, 1000)),
        "space": {
            "shape": [draw(st.integers(1, 6)), draw(st.integers(1, 9))],
            "neighborhood": draw(st.sampled_from(["moore", "von-neumann"])),
            "boundary": draw(st.sampled_from(["reflecting", "periodic"])),
        },
        "hosts": named("pest", HOST, 1, 3),
        "parasitoids": parasitoids,
        "controls": named("control", controls(timings, releases=bool(parasitoids)), 0, 3),
        "economics": draw(
            table(
                {"crop_value": timed(1, 900), "loss_per_host": timed(0, 0.05)},
                injury_level=st.just(17.123),
            )
        ),
    }
    return copy.deepcopy(keys)
