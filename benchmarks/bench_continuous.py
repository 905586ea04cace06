"""Continuous time on the lattice against a loop over `solve_ivp`, at equal accuracy."""

from collections.abc import Iterator

import numpy as np
from scipy.integrate import solve_ivp

from abm import IPMModel, Scenario, simulate
from benchmarks.harness import Finding, race

STEPS, SIDE, SAMPLE = 10, 128, 40
RATE, CAPACITY, ATTACK, HANDLING, CONVERSION, MORTALITY = 0.9, 25.0, 0.1, 0.2, 0.5, 0.3
THRESHOLD, HOST_SURVIVAL, PARASITOID_SURVIVAL, RELEASE = 10.0, 0.5, 0.8, 2.0
SPECIES = ["pest", "wasp"]


def _scenario(*, pulsed):
    """Rosenzweig and MacArthur's pair. Nothing disperses, so a sample of patches can be checked."""
    spray = {
        "timing": "on-crossing",
        "threshold": THRESHOLD,
        "host_survival": HOST_SURVIVAL,
        "parasitoid_survival": PARASITOID_SURVIVAL,
        "release": RELEASE,
    }
    return Scenario(
        steps=STEPS,
        seed=1,
        time="continuous",
        space={"shape": [SIDE, SIDE]},
        hosts={
            "pest": {
                "initial": {"uniform": {"low": 1, "high": 9}},
                "growth": {"model": "logistic", "rate": RATE, "capacity": CAPACITY},
            }
        },
        parasitoids={
            "wasp": {
                "initial": {"uniform": {"low": 0.5, "high": 4}},
                "attack": {"rate": ATTACK, "handling_time": HANDLING},
                "conversion": CONVERSION,
                "mortality": MORTALITY,
            }
        },
        controls={"ipm": spray} if pulsed else {},
    )


def _rates(time, state):
    hosts, parasitoids = state.tolist()
    eaten = ATTACK * hosts * parasitoids / (1 + ATTACK * HANDLING * hosts)
    return RATE * hosts * (
        1 - hosts / CAPACITY
    ) - eaten, CONVERSION * eaten - MORTALITY * parasitoids


def _excess(time, state):
    return state[0] - THRESHOLD


_excess.terminal, _excess.direction = True, 1


def _interval(state, pulsed, options):
    time = 0.0
    while True:
        path = solve_ivp(_rates, (time, 1), state, events=_excess if pulsed else None, **options)
        time, state = path.t[-1], path.y[:, -1]
        if path.status == 0:
            return state
        state = state[0] * HOST_SURVIVAL, state[1] * PARASITOID_SURVIVAL + RELEASE


def with_scipy(states, pulsed, tolerance, max_step=np.inf):
    """DOP853 is the quickest of SciPy's methods at these tolerances."""
    options = {"method": "DOP853", "rtol": tolerance, "atol": 0, "max_step": max_step}
    for _ in range(STEPS):
        states = [_interval(state, pulsed, options) for state in states]
    return np.array(states)


def _compare(label, *, pulsed):
    scenario = _scenario(pulsed=pulsed)
    first = IPMModel(scenario).density
    start = np.column_stack([first[name][0, :SAMPLE] for name in SPECIES])
    last = simulate(scenario).maps.isel(replicate=0, step=-1)
    truth = with_scipy(start, pulsed, 1e-13, max_step=0.02)

    def error(found):
        # The median is not swayed by a brief crossing that SciPy's events miss.
        return np.median(abs(found / truth - 1).max(axis=1))

    found = np.column_stack([last[name].values[0, :SAMPLE] for name in SPECIES])
    np.testing.assert_allclose(found, truth, rtol=1e-7)
    # SciPy gets the tightest tolerance at which it is still less accurate than the lattice.
    tolerance = 1e-6
    while error(with_scipy(start, pulsed, tolerance / 3)) > error(found):
        tolerance /= 3
    ours, theirs = race(
        lambda: simulate(scenario, threads=1), lambda: with_scipy(start, pulsed, tolerance)
    )
    ours, theirs = ours * 1e6 / (SIDE**2 * STEPS), theirs * 1e6 / (SAMPLE * STEPS)
    return Finding(
        f"continuous time {label}, on one thread against solve_ivp",
        theirs / ours,
        100,
        f"{ours:.2f} against {theirs:.0f} µs a patch and step, with errors of {error(found):.0e} "
        f"and {error(with_scipy(start, pulsed, tolerance)):.0e}",
    )


def measure() -> Iterator[Finding]:
    yield _compare("without pulses", pulsed=False)
    yield _compare("with pulses", pulsed=True)
