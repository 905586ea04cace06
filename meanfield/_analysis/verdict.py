"""Names what the last stretch of an orbit is doing, for many models at once."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from meanfield._analysis.lyapunov import LEAST_EXPONENT, exponents
from meanfield._analysis.newton import balance
from meanfield._analysis.recurrence import mismatch, periods, tapered_mean
from meanfield._flow import Flow
from meanfield._system import System
from meanfield._values import Array

# Disturbances must grow this many e-fold over the stretch: more than shear alone can give them.
_CHAOTIC_GROWTH = 12
_LONGEST_SLOW_CYCLE = 32


class Kind(StrEnum):
    """The kinds of attractor: "point", "cycle", "closed curve", "chaos", "extinction" and
    "unbounded"; and "unsettled" for a run that has reached none."""

    POINT = "point"
    CYCLE = "cycle"
    CLOSED_CURVE = "closed curve"
    CHAOS = "chaos"
    EXTINCTION = "extinction"
    UNBOUNDED = "unbounded"
    UNSETTLED = "unsettled"


@dataclass(frozen=True)
class Verdict:
    """The last axis of each array is the model."""

    kind: Array
    period: Array
    """In steps; 0 where there is none."""
    exponent: Array
    """The largest Lyapunov exponent, per step."""
    final: Array
    """Whether a longer run could not change the verdict."""
    lost: Array
    """The variables that have died out, or are doing so."""
    limit: Array
    """The stretch as it will be in the end: without the lost, and at the point that it nears."""


@np.errstate(all="ignore")
def judge(system: System, start: Array, orbit: Array, first: int) -> Verdict:
    """Judge the stretch (variable, step, model) that begins on step `first`."""
    peaks = np.array([third.max(axis=1) for third in np.array_split(orbit, 3, axis=1)])
    escaped, gone = np.isnan(peaks[2]).any(axis=0), peaks[2] == 0
    escaping = _escaping(peaks, start)
    lost = gone | _fading(peaks, start)
    limit = np.where(lost[:, None], 0.0, orbit)
    groups = np.array([~lost, lost & ~gone, gone & ((start > 0) | (peaks[0] > 0))])
    bounded = np.where(escaped | escaping, np.nan, limit)
    inner, comeback, invasion = exponents(system, bounded, first, groups)
    chaotic = inner * orbit.shape[1] > _CHAOTIC_GROWTH

    multiple, longest = (system.period, 1000) if system.period else (1, 1)
    period = periods(limit, 1e-9, multiple=multiple, longest=longest)
    (then, early), _, (now, late) = map(_moments, np.array_split(limit, 3, axis=1))
    steady = (np.abs(late / early - 1) < 0.03) & (np.abs(now - then) <= late * now / 2).all(axis=0)
    # One variable has no room for a curve, unless a threshold turns it round at a steady pace.
    steady &= ((~lost).sum(axis=0) > 1) | (np.abs(inner) < 5e-5) | (system.period is None)
    # Right at a period doubling, an orbit closes in so slowly that it passes for a tiny cycle.
    closing = ((period == 0) & (late < 0.98 * early)) | ((period == 2) & (late < 0.01))
    point, nears = _nearby_point(system, limit, first, closing & ~chaotic)
    slow = _slow_period(limit, late, multiple) * bool(system.period)

    pests = slice(len(orbit) - len(system.at(first).parasitoids))
    rules = [  # The first that holds decides.
        (Kind.UNBOUNDED, escaped),
        (Kind.EXTINCTION, gone[pests].all(axis=0)),
        (Kind.UNSETTLED, comeback >= 0),
        (Kind.EXTINCTION, lost[pests].all(axis=0)),
        (Kind.POINT, nears | (period == 1)),
        (Kind.CYCLE, period > 1),
        (Kind.UNBOUNDED, escaping),
        (Kind.CHAOS, chaotic),
        (Kind.POINT, slow == 1),
        (Kind.CYCLE, slow > 1),
        (Kind.CLOSED_CURVE, steady),
    ]
    kind = np.select([holds for _, holds in rules], [name for name, _ in rules], Kind.UNSETTLED)
    # What is at exactly 0 cannot come back, so its growth when rare counts only if it is negative.
    exponent = np.max([inner, comeback, np.where(invasion < 0, invasion, -np.inf)], axis=0)
    crashed = (kind == Kind.EXTINCTION) & (invasion >= 0)
    return Verdict(
        kind=kind,
        period=np.where(kind == Kind.CYCLE, np.where(period > 0, period, slow), 0),
        exponent=np.where(
            crashed | (kind == Kind.UNBOUNDED), np.nan, exponent.clip(LEAST_EXPONENT)
        ),
        final=escaped | ((period > 0) & (kind != Kind.UNSETTLED)),
        lost=lost,
        limit=np.where(nears, point[:, None], limit),
    )


def _moments(orbit: Array) -> tuple[Array, Array]:
    """The mean of each variable, and how much each orbit swings relative to those means."""
    mean = tapered_mean(orbit, axis=1)
    relative = (orbit - mean[:, None]) / (mean[:, None] + 1e-300)
    return mean, np.sqrt(tapered_mean(relative**2, axis=1).sum(axis=0))


def _escaping(peaks: Array, start: Array) -> Array:
    """Whether anything has grown a millionfold and still grows."""
    growing = (peaks[1:] > 1.2 * peaks[:-1]).all(axis=0)
    return np.asarray((growing & (peaks[2] > 1e6 * start.max(axis=0))).any(axis=0))


def _fading(peaks: Array, start: Array) -> Array:
    """Whether each variable falls at a steady rate, or has fallen very far and still falls."""
    earlier, later = np.log(peaks[1] / peaks[0]), np.log(peaks[2] / peaks[1])
    steady = (later < -0.1) & (np.abs(later / earlier - 1) < 0.2)
    return np.asarray(steady | ((later <= 0) & (peaks[2] < 1e-30 * np.maximum(start, peaks[0]))))


def _nearby_point(system: System, orbit: Array, first: int, asked: Array) -> tuple[Array, Array]:
    """The equilibrium amid each orbit that is `asked` about, and whether it attracts."""
    if system.period != 1 or not asked.any():
        return orbit[:, -1], np.zeros_like(asked)
    model, middle = system.at(first), orbit[:, orbit.shape[1] // 2 :].mean(axis=1)
    points, found, slopes = balance(
        lambda state: np.log(model.step(state, first) / state), np.where(asked, middle, 0.0), 12
    )
    multiplier = np.abs(np.linalg.eigvals(slopes + np.eye(len(orbit)))).max(axis=1)
    # At a bifurcation a map still closes in on its point; around a flow's center, nothing does.
    margin = -1e-5 if isinstance(model, Flow) else 1e-7
    return points, asked & found & (multiplier < 1 + margin)


def _slow_period(orbit: Array, swing: Array, multiple: int) -> Array:
    """The period of each orbit that nearly repeats, and does so ever more closely."""
    found = periods(orbit, 1e-3 * swing, multiple=multiple, longest=_LONGEST_SLOW_CYCLE)
    early, _, late = np.array_split(orbit, 3, axis=1)
    for period in np.unique(found[found > 0]):
        closing = period < late.shape[1] and mismatch(late, period) < 0.7 * mismatch(early, period)
        found[(found == period) & np.logical_not(closing)] = 0
    return found
