"""What a control releases and costs on a patch that it treats."""

from collections.abc import Callable

from abm._arrays import Floats
from abm._parameters.parameter import Parameter
from abm._plan import ControlPart, Plan


def charges(
    plan: Plan, control: ControlPart, value: Callable[[Parameter], float | Floats]
) -> tuple[float | Floats, float | Floats]:
    """The insects released and the money spent, per unit area, from each parameter's `value`."""
    amounts = [control.parameter("release", parasitoid.name) for parasitoid in plan.parasitoids]
    amounts += [control.parameter("sterile", host.name) for host in plan.hosts]
    released: float | Floats = sum(map(value, amounts))
    each = value(control.parameter("release_cost"))
    return released, value(control.parameter("cost")) + each * released
