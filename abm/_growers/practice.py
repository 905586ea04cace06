"""One `field` control across all its fields: who takes part, who waits, and who has had enough."""

import math

import numpy as np

from abm._arrays import Integers, Mask
from abm._growers.holdings import Holdings
from abm._parameters.streams import Streams
from abm._plan import ControlPart
from abm._space.fields import Fields

_NO_ORDER = -1


class Practice:
    """Masks here are by field of `holdings`, the patches that the control may treat."""

    def __init__(
        self, control: ControlPart, fields: Fields, streams: Streams, before: "Practice | None"
    ) -> None:
        self.control = control
        self.holdings = Holdings(fields.labels, control.where)
        count = len(fields.names)
        self.adopted = _adopters(control.settings.adoption, self.holdings.fields, count, streams)
        # These cover every field of the map, so that they outlast a change of classes.
        self._due: Integers = before._due if before else np.full(count, _NO_ORDER)
        self._given: Integers = before._given if before else np.zeros(count, dtype=np.int64)

    def free_to_scout(self, step: int) -> Mask:
        """Those who take part, have treatments left, and await none, not even one for today."""
        fields, cap = self.holdings.fields, self.control.settings.max_treatments
        free: Mask = self.adopted & (self._due[fields] < step)
        return free if cap is None else free & (self._given[fields] < cap)

    def order(self, chosen: Mask, step: int) -> None:
        self._due[self.holdings.fields[chosen]] = step + self.control.settings.delay

    def carry_out(self, step: int) -> Mask:
        """Those who treat on this step."""
        treating: Mask = self._due[self.holdings.fields] == step
        self._given[self.holdings.fields[treating]] += 1
        return treating


def _adopters(share: float, fields: Integers, count: int, streams: Streams) -> Mask:
    """The keenest growers, as many as make up the share, rounded at random.

    Keenness is drawn once for all controls, so a larger share always includes a smaller one.
    """
    luck = streams.generator("growers", "adoption")
    keenest = np.argsort(luck.random(count)[fields])
    adopted = np.zeros(len(fields), dtype=bool)
    adopted[keenest[: math.floor(share * len(fields) + luck.random())]] = True
    return adopted
