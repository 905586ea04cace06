"""Competition: the offspring g of each host, from the density H.

λ is the factor, K the capacity and L = max(λ, 1). Where K = 0, g = 0.
"""

from collections.abc import Callable

from abm._compiled import arithmetic
from abm._compiled.operation import Block, Rate, Row, operation
from abm._compiled.program import Slot
from abm._compiled.vector_math import exp, log
from abm._engines.lattice.workshop import HostPopulation, Workshop

_HUGE = 1e300  # in place of an overflow, which times 0 would be NaN


def compete(shop: Workshop) -> None:
    for host in shop.hosts:
        host.offspring = _MODELS[host.part.settings.growth.model](shop, host)


def _exponential(shop: Workshop, host: HostPopulation) -> Slot:
    """g = λ."""
    if factor := host.part.optional("growth.factor"):
        return shop.row(factor)
    return shop.program.derive(arithmetic.exponentiate, shop.rate(host.part, "growth.rate"))


def _logistic(shop: Workshop, host: HostPopulation) -> Slot:
    """g = λ·max(0, 1 − H/K)."""
    capacity = shop.rate(host.part, "growth.capacity")
    slope = shop.program.derive(_per_capacity, _exponential(shop, host), capacity)
    return shop.program.derive(_linear_decline, slope, capacity, shop.density(host.stocks))


def _ricker(shop: Workshop, host: HostPopulation) -> Slot:
    """g = λ·L^(−H/K)."""
    derive = shop.program.derive
    factor, capacity = _exponential(shop, host), shop.rate(host.part, "growth.capacity")
    decline = derive(_per_capacity, derive(_log_growth, factor), capacity)
    return derive(
        _exponential_decline,
        derive(_where_habitable, factor, capacity),
        decline,
        shop.density(host.stocks),
    )


def _hassell(shop: Workshop, host: HostPopulation) -> Slot:
    """g = λ / (1 + (L^(1/b) − 1)·H/K)^b.

    L^(1/b) can overflow, so this is worked out as min(λ, 1) / (r + (1 − r)·H/K)^b, r = L^(−1/b).
    """
    derive = shop.program.derive
    factor, capacity = _exponential(shop, host), shop.rate(host.part, "growth.capacity")
    exponent = shop.rate(host.part, "growth.exponent")
    root = derive(_inverse_root, derive(_log_growth, factor), exponent)
    slope = derive(
        _per_capacity, derive(arithmetic.subtract, shop.program.constant(1.0), root), capacity
    )
    factor = derive(_where_habitable, factor, capacity)
    return derive(_power_decline, factor, root, slope, exponent, shop.density(host.stocks))


def _prout_mcchesney(shop: Workshop, host: HostPopulation) -> Slot:
    """g = ½·F·S·exp(−(f + s)·H)."""
    derive = shop.program.derive
    fecundity, survival, *declines = (
        shop.rate(host.part, f"growth.{key}")
        for key in ("fecundity", "survival", "fecundity_decline", "survival_decline")
    )
    daughters = derive(
        arithmetic.multiply,
        derive(arithmetic.multiply, fecundity, shop.program.constant(0.5)),
        survival,
    )
    return derive(
        _exponential_decline, daughters, shop.program.sum_of(declines), shop.density(host.stocks)
    )


_MODELS: dict[str, Callable[[Workshop, HostPopulation], Slot]] = {
    "exponential": _exponential,
    "logistic": _logistic,
    "ricker": _ricker,
    "hassell": _hassell,
    "prout-mcchesney": _prout_mcchesney,
}


@operation
def _where_habitable(block: Block, out: Row, factor: Row, capacity: Row) -> None:
    for i in range(block.size):
        value = factor[i]
        out[i] = value if capacity[i] > 0 else 0.0


@operation
def _per_capacity(block: Block, out: Row, amount: Row, capacity: Row) -> None:
    for i in range(block.size):
        quotient = min(amount[i] / capacity[i], _HUGE)
        out[i] = quotient if capacity[i] > 0 else 0.0


@operation
def _log_growth(block: Block, out: Row, factor: Row) -> None:
    for i in range(block.size):
        out[i] = log(max(factor[i], 1.0))


@operation
def _inverse_root(block: Block, out: Row, logarithm: Row, exponent: Row) -> None:
    for i in range(block.size):
        out[i] = exp(-logarithm[i] / exponent[i])


@operation
def _linear_decline(block: Block, out: Row, slope: Rate, capacity: Rate, hosts: Row) -> None:
    for i in range(block.size):
        room = capacity[i] - hosts[i]
        out[i] = slope[i] * (room if room > 0 else 0.0)


@operation
def _exponential_decline(block: Block, out: Row, factor: Rate, decline: Rate, hosts: Row) -> None:
    for i in range(block.size):
        out[i] = factor[i] * exp(-decline[i] * hosts[i])


@operation
def _power_decline(
    block: Block, out: Row, factor: Row, root: Row, slope: Row, exponent: Row, hosts: Row
) -> None:
    for i in range(block.size):
        out[i] = log(min(max(root[i] + slope[i] * hosts[i], 1 / _HUGE), _HUGE))
    for i in range(block.size):
        out[i] = min(factor[i], 1.0) * exp(-exponent[i] * out[i])
