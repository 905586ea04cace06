"""Tang and Cheke's spray and release, by threshold and by calendar (Battel et al., eqs. 66–69)."""

from math import exp, log

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import lambertw

import meanfield as mf
import viz
from experiments._studies.findings import Findings, closed_form
from experiments._studies.sheet import Sheet, portrait
from experiments._studies.targets import Near, Words

GROWTH, ATTACK, MORTALITY, CONVERSION = 0.9, 0.1, 0.6, 0.5
HOST_SURVIVAL, PARASITOID_SURVIVAL, RELEASE, THRESHOLD = 0.5, 0.8, 2, 10
START = [5, 1]


def flow(*, threshold: float = 0, interval: float = 1) -> mf.Flow:
    """Pulses come as the hosts rise to `threshold`, or without one after each `interval`."""
    enemy = mf.Parasitoid(mf.Attack(rate=ATTACK), conversion=CONVERSION, mortality=MORTALITY)
    control = mf.Control(
        timing="on-crossing" if threshold else "after-dispersal",
        threshold=threshold,
        host_survival=HOST_SURVIVAL,
        parasitoid_survival=PARASITOID_SURVIVAL,
        release=RELEASE,
    )
    return mf.Flow(mf.Host(mf.Exponential(rate=GROWTH)), enemy, control, step_length=interval)


def generations(release: float) -> mf.Generations:
    return mf.Generations(
        mf.Host(mf.Ricker(rate=1, capacity=100)),
        mf.Parasitoid(mf.Attack(rate=0.25), survival=0.4),
        mf.Control(every=3, host_survival=0.7, parasitoid_survival=0.9, release=release),
    )


def findings() -> Findings:
    yield from _by_threshold()
    yield from _by_calendar()
    yield from _in_generations()


def _by_threshold() -> Findings:
    # Between pulses, r·ln P − a·P + m·ln H − c·a·H is constant, and Lambert's W solves it for P.
    def enemies(hosts: float, before_pulse: float) -> float:
        low, released = HOST_SURVIVAL * THRESHOLD, PARASITOID_SURVIVAL * before_pulse + RELEASE
        gain = CONVERSION * ATTACK * (hosts - low) - MORTALITY * log(hosts / low)
        scaled = -ATTACK / GROWTH * released * exp((gain - ATTACK * released) / GROWTH)
        return float(-GROWTH / ATTACK * lambertw(scaled).real)

    before = brentq(lambda density: enemies(THRESHOLD, density) - density, 0, 6)
    period, _ = quad(
        lambda hosts: 1 / (hosts * (GROWTH - ATTACK * enemies(hosts, before))),
        HOST_SURVIVAL * THRESHOLD,
        THRESHOLD,
    )
    model = flow(threshold=THRESHOLD)
    orbit = mf.threshold_orbit(model, START)
    yield closed_form("At a threshold: pulses in a cycle", Near(1), orbit.pulses)
    yield closed_form("At a threshold: the period", Near(period), orbit.period)
    yield closed_form(
        "At a threshold: parasitoids before a pulse", Near(before), orbit.before["parasitoid"]
    )
    caption = "Pulses at a threshold of 10 settle into one a cycle."
    yield portrait("threshold", caption, model, START, steps=12)


def _by_calendar() -> Findings:
    def growth_when_rare(interval: float) -> float:
        left = exp(-MORTALITY * interval)
        exposure = RELEASE * (1 - left) / (MORTALITY * (1 - PARASITOID_SURVIVAL * left))
        return log(HOST_SURVIVAL) + GROWTH * interval - ATTACK * exposure

    longest = mf.longest_interval(flow())
    yield closed_form(
        "By calendar: the longest interval that eradicates",
        Near(brentq(growth_when_rare, 0.1, 5)),
        longest,
    )
    models = {f"Pulses {interval:g} apart": flow(interval=interval) for interval in (1.0, 1.15)}
    yield closed_form(
        "By calendar: the hosts under pulses every 1 and 1.15",
        Words("die out", "persist"),
        list(map(_fate, models.values())),
    )
    sheet = Sheet(1, 2)
    for title, model in models.items():
        viz.time_course(model, START, steps=24, axes=sheet.panel(title))
    yield sheet.exhibit("calendar", f"Pulses eradicate the hosts if under {longest:.3f} apart.")


def _in_generations() -> Findings:
    # Rare hosts die out if ln(1 − z₁) + r·q < a·P₀·(1 − δ^q)/(1 − δ), P₀ = β/(1 − (1 − z₂)·δ^q).
    needed = (log(0.7) + 3) * (1 - 0.4) / (0.25 * (1 - 0.4**3)) * (1 - 0.9 * 0.4**3)
    smallest = mf.smallest_release(generations(0))
    yield closed_form(
        "In generations: the smallest release that eradicates", Near(needed), smallest
    )
    models = {release: generations(release) for release in (5, 7)}
    yield closed_form(
        "In generations: the hosts under releases of 5 and 7",
        Words("persist", "die out"),
        list(map(_fate, models.values())),
    )
    sheet = Sheet(1, 2)
    for release, model in models.items():
        axes = sheet.panel(f"Releases of {release}", x="generation")
        viz.time_course(model, START, steps=36, axes=axes)
    yield sheet.exhibit(
        "generations", f"Every third generation, a release above {smallest:.2f} eradicates."
    )


def _fate(model: mf.Model) -> str:
    late = model.run(START, steps=300)[0, -30:]
    return "die out" if np.all(late < 1e-6) else "persist"
