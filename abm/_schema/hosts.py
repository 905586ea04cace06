"""The keys of a host: the pest."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from abm._errors import suggestion
from abm._schema.declaration import Fault, Key, Section
from abm._schema.forms import Value
from abm._schema.growth import Growth
from abm._schema.space import Dispersal

if TYPE_CHECKING:
    from abm._schema.settings import Settings


class Species(Section):
    """What hosts and parasitoids have in common."""

    initial: Annotated[Value, Key("The density at step 0.", "per area", blank=0, restart=True)]
    dispersal: Annotated[Dispersal | None, Key("How it moves. Without this, it stays.")] = None
    extinct_below: Annotated[
        Value, Key("At each census, a density below this becomes 0.", "per area")
    ] = 0.0


class Resistance(Section):
    """One locus with two alleles, S and R, that starts in Hardy–Weinberg proportions."""

    frequency: Annotated[
        Value,
        Key("The frequency of the R allele at step 0.", "share", high=1, blank=0, restart=True),
    ]
    dominance: Annotated[
        Value, Key("How much of RR's protection and cost RS has.", "share", high=1)
    ] = 0.5
    cost: Annotated[Value, Key("The share of offspring that RR loses.", "share", high=1)] = 0.0
    protection: Annotated[
        Value, Key("The share of a spray's kill that RR escapes.", "share", high=1)
    ] = 1.0
    against: Annotated[
        tuple[str, ...] | None, Key("A list of the controls that it resists; by default, all.")
    ] = None

    def _faults(self, scenario: "Settings") -> Iterator[Fault]:
        for name in self.against or ():
            if name not in scenario.controls:
                yield (
                    "against",
                    f'there is no control "{name}". {suggestion(name, scenario.controls)}',
                )

    def resists(self, control: str) -> bool:
        return self.against is None or control in self.against


class Host(Species):
    """A pest."""

    growth: Annotated[Growth, Key("How it multiplies and competes.")]
    resistance: Annotated[
        Resistance | None, Key("Its resistance to insecticide.", time="generations", restart=True)
    ] = None
