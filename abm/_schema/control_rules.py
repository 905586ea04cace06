"""The checks between a control's keys, and against the rest of its scenario."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from abm._errors import suggestion
from abm._schema.declaration import Fault
from abm._schema.growth import ReadshawCuff
from meanfield import Stage
from meanfield._control import ON_CROSSING

if TYPE_CHECKING:
    from abm._schema.controls import Control
    from abm._schema.settings import Settings

WITH_GROWERS = ("density", "counts", "agents")
"""The engines that have growers."""

_GROWERS_KEYS = (
    *("samples", "sample_area", "sequential", "sample_cost"),
    *("delay", "max_treatments", "adoption"),
)


def control_faults(control: "Control", scenario: "Settings") -> Iterator[Fault]:
    yield from _timing_faults(control, scenario)
    yield from _case_faults(control)
    yield from _grower_faults(control, scenario)
    if control.watch and control.watch not in scenario.hosts:
        yield (
            "watch",
            f'there is no host "{control.watch}". {suggestion(control.watch, scenario.hosts)}',
        )
    if control.classes == ():
        yield "classes", "is empty. List some classes, or remove it to treat all."
    if control.release and not scenario.parasitoids:
        yield "release", "has no parasitoid to release. Add one under [parasitoids.NAME]."


def _timing_faults(control: "Control", scenario: "Settings") -> Iterator[Fault]:
    if control._given("at"):
        yield from control._refuse("cannot stand beside at. Keep one.", "start", "stop", "every")
    if control.start and control.stop is not None and control.stop < control.start:
        yield "stop", f"is before start = {control.start}, so the control would never act."
    if scenario.time == "continuous":
        if control.timing in (Stage.BEFORE_PARASITISM, Stage.AFTER_PARASITISM):
            yield "timing", f'"{control.timing}" exists only in generations. Try "{ON_CROSSING}".'
    elif control.timing == ON_CROSSING:
        yield "timing", f'"{ON_CROSSING}" needs time = "continuous".'
    if control.timing == ON_CROSSING:
        if not control._given("threshold"):
            yield "timing", f'"{ON_CROSSING}" needs a threshold to cross.'
        if control.scope not in ("patch", None):
            yield "scope", f'must be "patch": under "{ON_CROSSING}" each patch acts on its own.'


def _grower_faults(control: "Control", scenario: "Settings") -> Iterator[Fault]:
    if control.scope not in ("field", None):
        yield from control._refuse(
            'belongs to growers. Add scope = "field", or remove it.', *_GROWERS_KEYS
        )
    if control.scope != "field":
        return
    if scenario.engine == "meanfield":
        yield (
            "scope",
            '"field" cannot be honored by the meanfield engine, which has no growers. '
            f'Use "patch", or use {" or ".join(WITH_GROWERS)}.',
        )
    if any(isinstance(host.growth, ReadshawCuff) for host in scenario.hosts.values()):
        yield "scope", '"field" needs growers, and "readshaw-cuff" has none. Use "patch".'
    yield from control._at_most_one_of("samples", "sequential")
    for name in ("sample_area", "threshold"):
        if control._given("sequential") and not control._given(name):
            yield "sequential", f"needs {name}: the plan weighs counts against a threshold."


def _case_faults(control: "Control") -> Iterator[Fault]:
    if not control.case:
        return
    yield from control._refuse(
        "cannot stand beside case, which sets it. Keep one.", "timing", "parasitized_survival"
    )
    needed = ["host_survival", "parasitoid_survival"] if control.case == 4 else ["host_survival"]
    for name in needed:
        if not control._given(name):
            yield "case", f"{control.case} needs {name}."
