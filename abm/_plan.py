"""One replicate of a scenario, ready for an engine: its landscape, streams and parameters."""

from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from abm._arrays import Integers, Mask
from abm._parameters.parameter import Parameter
from abm._parameters.resolving import Surroundings
from abm._parameters.streams import Streams
from abm._schema.controls import Control
from abm._schema.declaration import Address, Section, declarations, dotted
from abm._schema.forms import BySpecies, Form
from abm._schema.settings import Economics, Settings
from abm._space.landscape import Landscape, lattice
from abm._space.loading import load_landscape
from abm._weather.calendar import calendar_of

S = TypeVar("S", bound=Section)


def simulated_landscape(scenario: Settings) -> Landscape:
    """The landscape that the scenario's engine steps: for `meanfield`, one patch."""
    return lattice((1, 1)) if scenario.engine == "meanfield" else load_landscape(scenario)


class Draws:
    """Makes the parameters of one replicate. For a well-mixed patch, it averages them."""

    def __init__(self, scenario: Settings, streams: Streams) -> None:
        self.streams = streams
        self.landscape = load_landscape(scenario)
        self.well_mixed = scenario.engine == "meanfield"
        self.averaged: list[str] = []
        """The keys that varied in space and were averaged, so far."""
        self.surroundings = Surroundings(self.landscape, scenario.steps, calendar_of(scenario))


class Part(Generic[S]):
    """A host, a parasitoid, a control or the economics: its keys, and their numbers."""

    def __init__(self, settings: S, address: Address, draws: Draws) -> None:
        self.settings = settings
        self.address = address
        self.name = str(address[-1])
        self._draws = draws
        self._made: dict[Address, Parameter] = {}

    def parameter(self, key: str, species: str | None = None) -> Parameter:
        """The number under a dotted key of this part, as it applies to `species`."""
        parameter = self.optional(key, species)
        assert parameter is not None, f"{dotted(self.address)}.{key} has no value"
        return parameter

    def optional(self, key: str, species: str | None = None) -> Parameter | None:
        """As `parameter`, or None where the key has no default and is not given for `species`."""
        *parents, name = key.split(".")
        section: Section = self.settings
        for parent in parents:
            section = getattr(section, parent)
        declared = declarations(type(section))[name]
        value, address = getattr(section, name), (*self.address, *parents, name)
        if isinstance(value, BySpecies):
            assert species is not None
            value, address = value.by_species.get(species, declared.default), (*address, species)
        if value is None or isinstance(value, float):
            return None if value is None else Parameter(value)
        if address in self._made:
            return self._made[address]
        draws = self._draws
        recipe = draws.surroundings.resolve(value, declared.key, address)
        parameter = Parameter.drawn(recipe, declared.key, draws.streams, draws.landscape.shape)
        if draws.well_mixed and parameter.varies_in_space:
            if draws.landscape.size > 1 and dotted(address) not in draws.averaged:
                draws.averaged.append(dotted(address))
            parameter = parameter.averaged(self._reach())
        if not declared.key.restart:  # a start is read once, and a map of it is large
            self._made[address] = parameter
        return parameter

    def _reach(self) -> Mask:
        """The patches of the scenario's map on which this part's numbers matter."""
        return self._draws.landscape.patches


class ControlPart(Part[Control]):
    """A control, with when and where it may act."""

    def optional(self, key: str, species: str | None = None) -> Parameter | None:
        if key == "parasitized_survival" and self.settings.case == 3:
            key = "host_survival"  # the same draw, too
        return super().optional(key, species)

    @cached_property
    def where(self) -> Mask:
        """The patches that it may treat."""
        return lattice((1, 1)).patches if self._draws.well_mixed else self._reach()

    @property
    def is_always_due(self) -> bool:
        return not self.settings._given("start", "stop", "every", "at")

    def due(self, steps: Integers) -> Mask:
        """On which of `steps` the calendar lets it act."""
        control = self.settings
        if control.at is not None:
            return np.isin(steps, control.at)
        due: Mask = (steps >= control.start) & ((steps - control.start) % control.every == 0)
        return due if control.stop is None else due & (steps <= control.stop)

    def _reach(self) -> Mask:
        return self._draws.landscape.patches_of(self.settings.classes)


class EconomicsPart(Part[Economics]):
    """Prices and injury levels. Money is reckoned per area of crop, so they matter only there."""

    def _reach(self) -> Mask:
        patches, value = self._draws.landscape.patches, self.settings.crop_value
        if not isinstance(value, Form):
            return patches
        key = declarations(Economics)["crop_value"].key
        recipe = self._draws.surroundings.resolve(value, key, (*self.address, "crop_value"))
        crop: Mask = patches & (recipe.fixed > 0)
        return crop if crop.any() else patches


class Plan:
    """All that an engine needs. For the `meanfield` engine, the landscape is one patch."""

    def __init__(self, scenario: Settings, streams: Streams) -> None:
        self.scenario = scenario
        self.streams = streams
        self.draws = draws = Draws(scenario, streams)
        self.landscape = simulated_landscape(scenario) if draws.well_mixed else draws.landscape
        # Species go by name, so that their order in the file cannot change a sum's last bit.
        self.hosts = [
            Part(host, ("hosts", name), draws) for name, host in sorted(scenario.hosts.items())
        ]
        self.parasitoids = [
            Part(parasitoid, ("parasitoids", name), draws)
            for name, parasitoid in sorted(scenario.parasitoids.items())
        ]
        self.species: dict[str, Part[Any]] = {part.name: part for part in self.hosts}
        self.species |= {part.name: part for part in self.parasitoids}
        self.controls = [
            ControlPart(control, ("controls", name), draws)
            for name, control in scenario.controls.items()
        ]
        self.economics = (
            EconomicsPart(scenario.economics, ("economics",), draws) if scenario.economics else None
        )

    def controls_at(self, moment: str) -> list[ControlPart]:
        """The controls with this timing, in file order."""
        return [control for control in self.controls if control.settings.moment == moment]

    def injury_levels(self) -> list[tuple[str | None, Parameter]]:
        """Each injury level, with the host that it is read against, or None for their sum."""
        level = self.scenario.injury_level
        if self.economics is None or level is None:
            return []
        if isinstance(level, BySpecies):
            return [
                (host, self.economics.parameter("injury_level", host)) for host in level.by_species
            ]
        return [
            (
                None,
                Parameter(level)
                if isinstance(level, float)
                else self.economics.parameter("injury_level"),
            )
        ]
