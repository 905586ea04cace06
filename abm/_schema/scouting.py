"""The keys of a grower's sequential scouting plan."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from abm._schema.declaration import Fault, Key, Section
from abm._sequential import MAX_SAMPLES

if TYPE_CHECKING:
    from abm._schema.settings import Settings


class Sequential(Section):
    """Wald's plan: take samples until their total tells a safe field from a damaged one."""

    margin: Annotated[
        float,
        Key(
            "The plan tells threshold·(1 − margin) from threshold·(1 + margin).",
            "share",
            low=0.001,
            high=0.999,
        ),
    ] = 0.25
    aggregation: Annotated[
        float | None,
        Key("The negative binomial k that it expects of counts. Without it, Poisson.", low=1e-6),
    ] = None
    false_alarm: Annotated[
        float, Key("The risk of treating at the lower density.", "share", low=1e-9, high=0.499)
    ] = 0.1
    miss: Annotated[
        float, Key("The risk of not treating at the higher one.", "share", low=1e-9, high=0.499)
    ] = 0.1
    min_samples: Annotated[
        int, Key("The fewest samples before a decision.", "samples", low=1, high=MAX_SAMPLES)
    ] = 1
    max_samples: Annotated[
        int,
        Key("The most samples; then the nearer line decides.", "samples", low=1, high=MAX_SAMPLES),
    ] = 100

    def _faults(self, scenario: "Settings") -> Iterator[Fault]:
        if self.min_samples and self.max_samples and self.min_samples > self.max_samples:
            yield "min_samples", f"is above max_samples = {self.max_samples}. Lower it."
