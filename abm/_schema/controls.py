"""The keys of a control: a spray, a release, or both."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from abm._limits import MAX_PATCHES, MAX_STEPS
from abm._schema.control_rules import WITH_GROWERS, control_faults
from abm._schema.declaration import Fault, Key, Section
from abm._schema.forms import Value
from abm._schema.scouting import Sequential
from meanfield import Stage

if TYPE_CHECKING:
    from abm._schema.settings import Settings


_HASSELL_CASES = {
    1: Stage.BEFORE_PARASITISM,
    2: Stage.AFTER_PARASITISM,
    3: Stage.AFTER_PARASITISM,
    4: Stage.BEFORE_PARASITISM,
}


EFFECTS = frozenset(
    ("host_survival", "parasitized_survival", "parasitoid_survival", "release", "sterile")
)
"""The keys by which a control does anything to an insect."""


class Control(Section):
    """What is done, when and where. Controls with the same timing act in file order."""

    # What
    host_survival: Annotated[
        Value,
        Key("The share of healthy hosts that survive it.", "share", high=1, by_species="hosts"),
    ] = 1.0
    parasitized_survival: Annotated[
        Value,
        Key(
            "The share of parasitized hosts that survive it.",
            "share",
            high=1,
            by_species="hosts",
            time="generations",
        ),
    ] = 1.0
    parasitoid_survival: Annotated[
        Value,
        Key(
            "The share of adult parasitoids that survive it.",
            "share",
            high=1,
            by_species="parasitoids",
        ),
    ] = 1.0
    release: Annotated[
        Value,
        Key(
            "Parasitoids released, after the spray.", "per area", blank=0, by_species="parasitoids"
        ),
    ] = 0.0
    sterile: Annotated[
        Value,
        Key(
            "Sterile insects released.", "per area", blank=0, by_species="hosts", time="generations"
        ),
    ] = 0.0
    competitiveness: Annotated[
        Value,
        Key(
            "How well a sterile insect competes for mates; a wild one is 1.",
            by_species="hosts",
            time="generations",
        ),
    ] = 1.0

    # When
    timing: Annotated[
        Literal[
            "before-dispersal",
            "after-dispersal",
            "before-parasitism",
            "after-parasitism",
            "on-crossing",
        ],
        Key(
            "Its place in the step; in continuous time, also the moment that hosts rise to the "
            "threshold."
        ),
    ] = "after-dispersal"
    case: Annotated[
        int | None,
        Key(
            "Hassell's case, in place of a timing. Case 3 also kills parasitized hosts, and case 4 "
            "adult parasitoids.",
            low=1,
            high=4,
            time="generations",
        ),
    ] = None
    start: Annotated[int, Key("The first step on which it may act.", "step", high=MAX_STEPS)] = 0
    stop: Annotated[
        int | None, Key("The last step on which it may act.", "step", high=MAX_STEPS)
    ] = None
    every: Annotated[
        int, Key("The interval between those steps.", "steps", low=1, high=MAX_STEPS)
    ] = 1
    at: Annotated[
        tuple[int, ...] | None,
        Key(
            "A list of the steps on which it may act, in place of start, stop and every.",
            high=MAX_STEPS,
        ),
    ] = None

    # Where
    threshold: Annotated[
        Value, Key("It acts where living hosts are at or above this density.", "hosts per area")
    ] = 0.0
    watch: Annotated[str | None, Key("The host that the threshold reads; by default, all.")] = None
    classes: Annotated[
        tuple[int | str, ...] | None,
        Key("A list of the land classes that it treats; by default, all."),
    ] = None
    scope: Annotated[
        Literal["patch", "landscape", "field"],
        Key(
            "Who decides: each patch by its own density, all at once by their mean, or a grower "
            "for each field."
        ),
    ] = "patch"

    # Growers
    samples: Annotated[
        int | None,
        Key(
            "How many of a field's patches its grower inspects, drawn at random; by default, all.",
            "patches",
            low=1,
            high=MAX_PATCHES,
            engines=WITH_GROWERS,
        ),
    ] = None
    sample_area: Annotated[
        float | None,
        Key(
            "The area on which hosts are counted in each sample. Without it, the grower sees the "
            "true density.",
            "area",
            low=1e-12,
            engines=WITH_GROWERS,
        ),
    ] = None
    sequential: Annotated[
        Sequential | None,
        Key("A sequential plan to scout by, in place of samples.", engines=WITH_GROWERS),
    ] = None
    sample_cost: Annotated[
        Value, Key("The cost of each sample.", "money", blank=0, engines=WITH_GROWERS)
    ] = 0.0
    delay: Annotated[
        int,
        Key(
            "The time from a grower's decision to the treatment.",
            "steps",
            high=MAX_STEPS,
            engines=WITH_GROWERS,
        ),
    ] = 0
    max_treatments: Annotated[
        int | None,
        Key("The most times that a grower treats.", high=MAX_STEPS, engines=WITH_GROWERS),
    ] = None
    adoption: Annotated[
        float,
        Key("The share of the growers who take part.", "share", high=1, engines=WITH_GROWERS),
    ] = 1.0

    # Money
    cost: Annotated[Value, Key("The cost of treating.", "money per area", blank=0)] = 0.0
    release_cost: Annotated[Value, Key("The cost of each insect released.", "money", blank=0)] = 0.0

    @property
    def moment(self) -> str:
        """Its timing, whether given as such or as one of Hassell's cases."""
        return _HASSELL_CASES[self.case] if self.case else self.timing

    def _faults(self, scenario: "Settings") -> Iterator[Fault]:
        return control_faults(self, scenario)
