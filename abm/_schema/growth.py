"""The keys of each growth model of a host."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from abm._limits import UNBOUNDED
from abm._schema.declaration import Fault, Key, Section
from abm._schema.forms import Value

if TYPE_CHECKING:
    from abm._schema.settings import Settings

_MODEL = Key("The growth model.")
_MODEL_OF_GENERATIONS = Key("The growth model.", time="generations")
_FASTEST = math.floor(math.log(UNBOUNDED))


class Multiplying(Section):
    """Growth that multiplies an uncrowded population by λ each generation."""

    factor: Annotated[
        Value | None, Key("Offspring per host without crowding, λ.", "per host", time="generations")
    ] = None
    rate: Annotated[
        Value | None,
        Key("The intrinsic rate of increase, ln λ.", "per time", low=-_FASTEST, high=_FASTEST),
    ] = None

    def _faults(self, scenario: "Settings") -> Iterator[Fault]:
        if scenario.time == "generations":
            yield from self._one_of("factor", "rate")
        elif not self._given("rate"):
            yield "", "needs rate."


class Crowded(Multiplying):
    """Growth that slows toward a capacity K. Where K is 0, hosts leave no offspring."""

    capacity: Annotated[Value, Key("The carrying capacity, K.", "hosts per area", blank=0)]


class Exponential(Multiplying):
    """g = λ."""

    model: Annotated[Literal["exponential"], _MODEL]


class Logistic(Crowded):
    """g = λ·max(0, 1 − H/K). In generations it has no offspring at K and settles at K·(1 − 1/λ)."""

    model: Annotated[Literal["logistic"], _MODEL]


class Ricker(Crowded):
    """g = λ·L^(−H/K), with L = max(λ, 1)."""

    model: Annotated[Literal["ricker"], _MODEL_OF_GENERATIONS]


class Hassell(Crowded):
    """g = λ / (1 + (L^(1/b) − 1)·H/K)^b, with L = max(λ, 1)."""

    model: Annotated[Literal["hassell"], _MODEL_OF_GENERATIONS]
    exponent: Annotated[
        Value, Key("The severity of competition, b; 1 is Beverton–Holt.", low=0.001, high=10_000)
    ] = 1.0


class ProutMcChesney(Section):
    """g = ½·fecundity·survival·exp(−(fecundity_decline + survival_decline)·H)."""

    model: Annotated[Literal["prout-mcchesney"], _MODEL_OF_GENERATIONS]
    fecundity: Annotated[Value, Key("Eggs per female without crowding.", "per female")]
    survival: Annotated[Value, Key("Survival from egg to adult without crowding.", "share", high=1)]
    fecundity_decline: Annotated[
        Value, Key("How fast fecundity falls with density.", "area per host")
    ]
    survival_decline: Annotated[
        Value, Key("How fast survival falls with density.", "area per host")
    ]


class ReadshawCuff(Section):
    """Blowfly adults by the day, with a delay from egg to adult. Food not given is unlimited."""

    model: Annotated[
        Literal["readshaw-cuff"],
        Key(
            "The growth model.", time="generations", engines=("meanfield", "density"), restart=True
        ),
    ]
    adult_survival: Annotated[Value, Key("Daily survival of adults.", "share", high=1)] = 0.8
    delay: Annotated[int, Key("The time from egg to adult.", "days", high=10_000, restart=True)] = (
        10
    )
    adult_food: Annotated[Value | None, Key("Liver for all the adults.", "mg a day")] = None
    food_per_egg: Annotated[Value | None, Key("Liver for each larva.", "mg")] = None
    larval_food: Annotated[Value | None, Key("Liver for all the larvae.", "mg a day")] = None

    def _faults(self, scenario: "Settings") -> Iterator[Fault]:
        yield from self._at_most_one_of("food_per_egg", "larval_food")
        if scenario.parasitoids or len(scenario.hosts) > 1:
            yield "model", '"readshaw-cuff" is a model of one species. Remove the others.'
        if not scenario.space.is_one_patch:
            yield "model", '"readshaw-cuff" is a model of one patch. Remove [space].'


Growth = Exponential | Logistic | Ricker | Hassell | ProutMcChesney | ReadshawCuff
