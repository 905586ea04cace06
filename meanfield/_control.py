"""Sprays and releases, by threshold or by calendar (Hassell; Tang and Cheke)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from meanfield._patch import Patch, Pulse
from meanfield._species import Host
from meanfield._stages import Stage
from meanfield._values import BySpecies, Value, always, anywhere, of

ON_CROSSING = "on-crossing"
"""The timing of an impulse in continuous time: the moment that hosts rise to the threshold."""

AT_THRESHOLD = 1 - 2.0**-44
"""Hosts are at a threshold from this share of it up, so that rounding decides no treatment."""


@dataclass(frozen=True, kw_only=True)
class Control:
    """H ← H·host_survival, Z ← Z·parasitized_survival, P ← P·parasitoid_survival + release.

    It is due every `every` steps from `start` to `stop`, or on the steps listed in `at`. It then
    acts if the living hosts (all, or the species in `watch`) are at or above `threshold`.

    `timing` is a `Stage` before or after dispersal or parasitism, or in a `Flow` "on-crossing".
    S `sterile` insects of `competitiveness` c multiply the offspring of U hosts by U / (U + c·S).
    """

    name: str = "control"
    host_survival: BySpecies = 1.0
    parasitized_survival: BySpecies = 1.0
    parasitoid_survival: BySpecies = 1.0
    release: BySpecies = 0.0
    sterile: BySpecies = 0.0
    competitiveness: BySpecies = 1.0

    timing: str = Stage.AFTER_DISPERSAL
    threshold: Value = 0.0
    watch: str | None = None
    start: int = 0
    stop: int | None = None
    every: int = 1
    at: Collection[int] | None = None

    def __post_init__(self) -> None:
        if self.every < 1:
            raise ValueError(f"every must be at least 1, not {self.every}")
        if isinstance(self.at, np.ndarray):  # or it would be taken for an array of rates
            object.__setattr__(self, "at", tuple(self.at.tolist()))

    def _due(self, step: int) -> bool:
        if self.at is not None:
            return step in self.at
        ended = self.stop is not None and step > self.stop
        return step >= self.start and not ended and (step - self.start) % self.every == 0

    @property
    def _last(self) -> int | None:
        """The last step on which it may be due, if it ever ends."""
        return self.stop if self.at is None else max(self.at, default=-1)

    def _triggered(self, patch: Patch) -> Value:
        if always(self.threshold, 0):
            return True
        return patch.watched(self.watch) >= self.threshold * AT_THRESHOLD

    def _act(self, patch: Patch, hosts: Sequence[Host], where: Value, time: Value = 0.0) -> None:
        """Treat the patch, and note the pulse in it. `where` picks among models of arrays."""
        if not anywhere(where):
            return
        before = patch.densities()

        def dose(value: BySpecies, species: str, harmless: float) -> Value:
            amount = of(value, species, harmless)
            whole = always(amount, harmless) or not isinstance(where, np.ndarray)
            return amount if whole else np.where(where, amount, harmless)

        for host in hosts:
            name, brood = host.name, patch.hosts[host.name]
            healthy = dose(self.host_survival, name, 1.0)
            brood.spray(host, self.name, healthy, dose(self.parasitized_survival, name, 1.0))
            sterile = dose(self.sterile, name, 0.0) * of(self.competitiveness, name, 1.0)
            brood.sterile = brood.sterile + sterile
        for name, adults in patch.parasitoids.items():
            survival = dose(self.parasitoid_survival, name, 1.0)
            release = dose(self.release, name, 0.0)
            if not (always(survival, 1) and always(release, 0)):
                patch.parasitoids[name] = adults * survival + release
        patch.pulses.append(Pulse(self, where, time, before, patch.densities()))
