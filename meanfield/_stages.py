"""The order of events in a generation. Every engine follows this list."""

from enum import StrEnum


class Stage(StrEnum):
    """The stages of one generation, in order. Those that a control can act in are its timings.

    Each equals its name as a scenario writes it: `Stage.AFTER_DISPERSAL == "after-dispersal"`.
    """

    BEFORE_DISPERSAL = "before-dispersal"
    DISPERSAL = "dispersal"
    AFTER_DISPERSAL = "after-dispersal"
    COMPETITION = "competition"
    BEFORE_PARASITISM = "before-parasitism"
    PARASITISM = "parasitism"
    AFTER_PARASITISM = "after-parasitism"
    REPRODUCTION = "reproduction"
    CENSUS = "census"
