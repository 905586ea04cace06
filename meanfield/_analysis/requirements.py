"""What an analysis asks of a model, and the reason that it gives where the model lacks it."""

from meanfield._errors import NotApplicableError
from meanfield._model import Model
from meanfield._system import System


def single(system: System) -> Model:
    """The model in the long run, which must stand for one set of rates."""
    model = system.at(system._onset)
    if model._shape:
        raise ValueError("this analysis takes one model, whose rates are not arrays")
    return model


def unchanging(system: System, subject: str) -> Model:
    """The model in the long run, all of whose steps must be alike."""
    if system.period != 1:
        rhythm = f"in a cycle of {system.period:,} steps" if system.period else "from step to step"
        raise NotApplicableError(f"There is no {subject}, as rates or controls change {rhythm}.")
    return single(system)
