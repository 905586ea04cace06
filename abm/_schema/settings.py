"""The top of a scenario, and its `[economics]` and `[output]`."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

from abm._limits import MAX_REPLICATES, MAX_STEPS
from abm._schema.controls import Control
from abm._schema.declaration import Fault, Key, Section, Time
from abm._schema.forms import Value
from abm._schema.frozen import FrozenDict
from abm._schema.hosts import Host
from abm._schema.names import name_faults
from abm._schema.parasitoids import Parasitoid
from abm._schema.space import Space
from abm._schema.weather import Weather

FORMAT = 1

_NONE = FrozenDict()


class Economics(Section):
    """What the crop is worth, and what the pest takes of it."""

    crop_value: Annotated[
        Value | None,
        Key(
            "The value of the crop each generation. Patches where it is above 0 are the crop; "
            "without it, all are.",
            "money per area",
            blank=0,
        ),
    ] = None
    loss_per_host: Annotated[
        Value,
        Key(
            "The share of the crop lost to each unit of host density.",
            "area per host",
            by_species="hosts",
        ),
    ] = 0.0
    injury_level: Annotated[
        Value | None,
        Key(
            "The density above which the crop counts as injured. Without it, Pedigo's level is "
            "derived where it can be.",
            "hosts per area",
            by_species="hosts",
        ),
    ] = None


class Output(Section):
    """What is recorded."""

    maps_every: Annotated[
        int | None,
        Key(
            "The interval between maps. The first and the last are always kept.",
            "steps",
            low=1,
            high=MAX_STEPS,
        ),
    ] = None
    burn_in: Annotated[
        int, Key("The first steps, which the outcomes leave out.", "steps", high=MAX_STEPS)
    ] = 0

    def _faults(self, scenario: "Settings") -> Iterator[Fault]:
        if self.burn_in and scenario.steps is not None and self.burn_in >= scenario.steps:
            yield "burn_in", f"leaves none of the {scenario.steps} steps to measure. Lower it."


class Settings(Section):
    """The keys of a scenario."""

    format: Annotated[int, Key("The version of the file format.", low=1, restart=True)] = FORMAT
    title: Annotated[str, Key("A heading for figures and reports.")] = ""
    steps: Annotated[int, Key("How many steps to run.", "steps", high=MAX_STEPS)]
    seed: Annotated[
        int | None,
        Key(
            "It fixes every random draw. Without it, one is drawn and recorded.",
            high=2**63 - 1,
            restart=True,
        ),
    ] = None
    replicates: Annotated[
        int, Key("How many times to run, each with its own luck.", low=1, high=MAX_REPLICATES)
    ] = 1
    engine: Annotated[
        Literal["meanfield", "density", "counts", "agents"],
        Key(
            "One well-mixed patch; real numbers on every patch; whole insects; or an agent for "
            "each.",
            restart=True,
        ),
    ] = "density"
    time: Annotated[
        Time, Key("Whether insects breed in generations or all the time.", restart=True)
    ] = "generations"
    step_length: Annotated[
        float,
        Key(
            "The time between censuses.",
            "time",
            low=1e-12,
            high=1e12,
            time="continuous",
            restart=True,
        ),
    ] = 1.0
    space: Annotated[Space, Key("Where the insects live.")] = Space.model_construct()
    hosts: Annotated[Mapping[str, Host], Key("The pests, each under a name of your choice.")]
    parasitoids: Annotated[Mapping[str, Parasitoid], Key("Their natural enemies.")] = _NONE
    controls: Annotated[Mapping[str, Control], Key("Sprays and releases.")] = _NONE
    economics: Annotated[Economics | None, Key("The crop and its losses.")] = None
    weather: Annotated[Weather | None, Key("Daily temperatures.", time="generations")] = None
    output: Annotated[Output, Key("What is recorded.")] = Output.model_construct()

    @property
    def species(self) -> tuple[str, ...]:
        """The names of the hosts, then of the parasitoids."""
        return (*self.hosts, *self.parasitoids)

    @property
    def injury_level(self) -> Value | None:
        """The injury level as given, or else Pedigo's, where one control kills hosts and its
        cost, its kill, the crop's value and the loss per host are plain numbers."""
        if self.economics is None:
            return None
        if self.economics.injury_level is not None:
            return self.economics.injury_level
        sprays = [control for control in self.controls.values() if control.host_survival != 1]
        if len(sprays) != 1:
            return None
        match (
            sprays[0].cost,
            sprays[0].host_survival,
            self.economics.crop_value,
            self.economics.loss_per_host,
        ):
            case float(cost), float(survival), float(value), float(loss) if (
                cost and value * loss * (1 - survival)
            ):
                return cost / (value * loss * (1 - survival))
        return None

    def _faults(self, scenario: "Settings") -> Iterator[Fault]:
        if self._given("hosts") and not self.hosts:
            yield "hosts", "needs at least one host, such as [hosts.borer]."
        if self.time == "continuous" and self.engine in ("counts", "agents"):
            yield (
                "engine",
                f'"{self.engine}" is for generations, not continuous time. Use "density".',
            )
        yield from name_faults(self)


def has_crop_value(scenario: Settings) -> bool:
    """Without one, a loss has no price, and a net return would only be the cost."""
    return scenario.economics is not None and scenario.economics.crop_value is not None
