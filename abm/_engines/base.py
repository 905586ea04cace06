"""What the model asks of an engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, ClassVar

from abm._arrays import Floats, Mask
from abm._engines.totals import Totals
from abm._growers.growers import Growers
from abm._plan import Plan
from meanfield import Stage

if TYPE_CHECKING:
    from abm._model import IPMModel

Pauses = Mapping[Stage, Callable[[], None]]
"""What to call after a stage. The call may read and set densities."""


class Engine(ABC):
    """Holds the insects, and steps them.

    Arrays have the shape of `plan.landscape`, and hold 0 where there is no patch. An engine must
    survive `copy.deepcopy` between steps.
    """

    keeps_last_census: ClassVar[bool] = False
    """Whether, after a step that raised SimulationError, `density` is that of the last census."""

    def __init__(self, plan: Plan, model: "IPMModel") -> None:
        self.plan = plan
        self._model = model
        self.growers = Growers(plan, model) if _has_growers(plan) else None
        """Those who decide where each control with `scope = "field"` acts."""

    @property
    def notes(self) -> list[str]:
        """Sentences on what this engine averaged or ignored."""
        return []

    @abstractmethod
    def advance(self, step: int, count: int, pauses: Pauses) -> Totals:
        """Take `count` steps from census `step`, or fewer if a density becomes unbounded.

        A step that cannot be taken raises SimulationError. If others went before it in this
        call, their totals are returned first, and the next call raises.
        """

    @abstractmethod
    def density(self, species: str) -> Floats:
        """The density of a species; after parasitism, of the healthy hosts. Not to be kept."""

    def revision(self, species: str) -> int:
        """A number that changes when the user changes a species by other means than its density."""
        return 0

    @abstractmethod
    def set_density(self, species: str, density: Floats) -> None:
        """Replace the density of a species, keeping its allele frequencies."""

    @abstractmethod
    def resistant(self, host: str) -> Floats:
        """The density of RR plus half that of RS, for a host with resistance."""

    @abstractmethod
    def treated(self) -> Mask:
        """The patches on which any control acted in the last step."""

    def close(self) -> None:  # noqa: B027
        """Free what is large now: a Mesa model refers to itself, and so waits for the collector."""

    def replan(self, plan: Plan) -> None:
        """Go on with the same insects under a plan that differs in no key that needs a restart."""
        self.plan = plan
        if self.growers:
            self.growers.replan(plan)
        elif _has_growers(plan):
            self.growers = Growers(plan, self._model)
        if self.growers:
            self.growers.settle_in()


def _has_growers(plan: Plan) -> bool:
    return any(control.settings.scope == "field" for control in plan.controls)
