"""Valid keys that can have no effect. They get a note, not a refusal: a sweep may pass by them."""

from collections.abc import Iterator

from abm._schema.controls import EFFECTS, Control
from abm._schema.declaration import Address, Fault, Section, dotted, walk
from abm._schema.forms import Thermal
from abm._schema.hosts import Resistance
from abm._schema.parasitoids import Attack
from abm._schema.settings import Economics, Settings
from abm._schema.space import Space
from abm._schema.weather import Weather
from meanfield import Stage


def idle_keys(scenario: Settings) -> Iterator[str]:
    for address, section in walk(scenario):
        for name, reason in _idle(section, scenario):
            key: Address = (*address, name) if name else address
            yield f"{dotted(key)} has no effect: {reason}."


def _idle(section: Section, scenario: Settings) -> Iterator[Fault]:
    controls = scenario.controls.values()
    match section:
        case Control():
            yield from _of_control(section, scenario)
        case Attack() if len(scenario.hosts) == 1:
            yield from section._refuse("there is only one host", "switching")
        case Resistance(against=()):
            yield "protection", "against lists no control"
        case Economics(crop_value=None):
            yield from section._refuse(
                "no crop_value is given, so no loss has a price", "loss_per_host"
            )
        case Space() if all(control.scope != "field" for control in controls):
            yield from section._refuse('no control has scope = "field"', "fields")
        case Weather(degree_days=None):
            if not any(isinstance(part, Thermal) for _, part in walk(scenario)):
                yield from section._refuse("no step or rate depends on the heat", "warming")


def _of_control(control: Control, scenario: Settings) -> Iterator[Fault]:
    first = control.start if control.at is None else min(control.at, default=scenario.steps)
    if not control._given(*EFFECTS):
        yield "", "it kills nothing and releases nothing"
    if scenario.steps and first >= scenario.steps:
        yield "", f"it is due on none of the steps, which are 0 to {scenario.steps - 1}"
    if control.moment != Stage.AFTER_PARASITISM:
        reason = 'no host is parasitized yet, unless timing = "after-parasitism"'
        yield from control._refuse(reason, "parasitized_survival")
    if not control._given("sterile"):
        yield from control._refuse("no sterile insects are released", "competitiveness")
    if not control._given("sterile", "release"):
        yield from control._refuse("no insects are released", "release_cost")
