"""The equations of pests and their natural enemies, written to be read."""

from meanfield._attack import Attack
from meanfield._control import Control
from meanfield._errors import IntegrationError, NotApplicableError
from meanfield._flow import Flow
from meanfield._generations import Generations
from meanfield._growth import Exponential, Growth, Hassell, Logistic, ProutMcChesney, Ricker
from meanfield._model import Model
from meanfield._patch import Patch
from meanfield._readshaw_cuff import ReadshawCuff
from meanfield._resistance import Resistance
from meanfield._species import Host, Leslie, Parasitoid, Superpredator
from meanfield._stages import Stage
from meanfield._system import Forced, System
from meanfield._thermal import briere, degree_days, generation_ends

__all__ = [
    "Attack",
    "Control",
    "Exponential",
    "Flow",
    "Forced",
    "Generations",
    "Growth",
    "Hassell",
    "Host",
    "IntegrationError",
    "Leslie",
    "Logistic",
    "Model",
    "NotApplicableError",
    "Parasitoid",
    "Patch",
    "ProutMcChesney",
    "ReadshawCuff",
    "Resistance",
    "Ricker",
    "Stage",
    "Superpredator",
    "System",
    "briere",
    "degree_days",
    "generation_ends",
]
