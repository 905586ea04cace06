"""The keys of a parasitoid: the natural enemy."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from abm._schema.declaration import Fault, Key, Section
from abm._schema.forms import Value
from abm._schema.hosts import Species

if TYPE_CHECKING:
    from abm._schema.settings import Settings


class Attack(Section):
    """How it finds hosts. A host's risk is x = a·P / (1 + a·handling_time·H)."""

    rate: Annotated[
        Value, Key("The search rate, a.", "area per parasitoid and time", by_species="hosts")
    ]
    type: Annotated[
        int | None,
        Key(
            "Holling's type. By default 1, or 2 with a handling time. In type 3, a = rate·H / (1 + "
            "saturation·H).",
            low=1,
            high=3,
        ),
    ] = None
    handling_time: Annotated[
        Value, Key("The time spent on each host.", "time", by_species="hosts")
    ] = 0.0
    saturation: Annotated[
        Value,
        Key("In type 3, how soon the search rate levels off.", "area per host", by_species="hosts"),
    ] = 0.0
    aggregation: Annotated[
        Value | None,
        Key(
            "May's k: the smaller, the more clumped the attacks. Without it they are random.",
            low=1e-6,
            by_species="hosts",
            time="generations",
        ),
    ] = None
    switching: Annotated[Value, Key("How strongly it prefers the commoner host.", high=100)] = 0.0

    def _faults(self, scenario: "Settings") -> Iterator[Fault]:
        if self.type != 3:
            yield from self._refuse("belongs to type 3. Add type = 3, or remove it.", "saturation")
        if self.type == 1 and self.handling_time:
            yield "handling_time", "makes the response type 2. Remove it, or remove type = 1."
        if self.type == 2 and not self._given("handling_time"):
            yield "type", "is 2, which needs handling_time."


class Superpredator(Section):
    """A predator that does not breed. It adds rate·density·exp(−decay·time) to the mortality."""

    density: Annotated[Value, Key("Its density at time 0.", "per area", blank=0)]
    rate: Annotated[Value, Key("Its search rate.", "area per predator and time")]
    decay: Annotated[Value, Key("Its own death rate.", "per time")] = 0.0


class Leslie(Section):
    """Holling–Tanner growth, rate·P·(1 − hosts_needed·P/H), in place of conversion."""

    model: Annotated[Literal["leslie"], Key("The growth model.")]
    rate: Annotated[Value, Key("The enemy's intrinsic rate of increase.", "per time")]
    hosts_needed: Annotated[Value, Key("The hosts that support one enemy.", "per enemy")]


class Parasitoid(Species):
    """A natural enemy."""

    attack: Annotated[Attack, Key("How it finds hosts.")]
    conversion: Annotated[
        Value, Key("New parasitoids from each host parasitized.", "per host", by_species="hosts")
    ] = 1.0
    egg_load: Annotated[
        Value | None,
        Key(
            "The eggs that an adult can lay in a generation, one in each host that it meets. "
            "Without it, there is no limit.",
            "per parasitoid",
            engines=("agents",),
        ),
    ] = None
    survival: Annotated[
        Value,
        Key(
            "The share of adults that live into the next generation.",
            "share",
            high=1,
            time="generations",
        ),
    ] = 0.0
    mortality: Annotated[Value, Key("The death rate.", "per time", time="continuous")] = 0.0
    superpredator: Annotated[Superpredator | None, Key("What preys on it.", time="continuous")] = (
        None
    )
    growth: Annotated[
        Leslie | None, Key("Growth toward a share of the hosts.", time="continuous")
    ] = None

    def _faults(self, scenario: "Settings") -> Iterator[Fault]:
        return self._at_most_one_of("conversion", "growth")
