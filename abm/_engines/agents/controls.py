"""Controls: where one acts, each insect survives with its own chance, and others are released."""

import numpy as np

from abm._arrays import Floats, Mask
from abm._engines.agents.generation import Generation
from abm._engines.agents.insects import Insect
from abm._engines.agents.populations import rounded, whereabouts
from abm._engines.agents.resistance import protected
from abm._engines.agents.sterile import release_sterile
from abm._engines.counting import Actions
from abm._plan import ControlPart
from meanfield._control import AT_THRESHOLD


def apply_controls(now: Generation, moment: str, actions: Actions) -> None:
    for control in now.plan.controls_at(moment):
        acting = _decide(now, control)
        if acting.any():
            _spray_hosts(now, control, acting)
            _treat_parasitoids(now, control, acting)
            release_sterile(now, control, acting)
            actions.record(control, acting.reshape(now.plan.landscape.shape))


def _decide(now: Generation, control: ControlPart) -> Mask:
    """The cells on which a control acts."""
    if control.settings.scope == "field":
        assert now.growers
        chosen = np.zeros(now.plan.landscape.shape, dtype=bool)
        hosts = _watched(now, control).reshape(chosen.shape)
        now.growers.treat(control.name, now.step, hosts, chosen)
        return chosen.ravel()
    where = control.where.ravel()
    if not control.due(np.array([now.step]))[0]:
        return np.zeros_like(where)
    if (threshold := control.parameter("threshold")).is_always(0):
        return where
    excess = _watched(now, control) - now.value(threshold) * AT_THRESHOLD
    if control.settings.scope == "landscape":
        return where if excess.sum(where=where) >= 0 else np.zeros_like(where)
    return where & (excess >= 0)


def _watched(now: Generation, control: ControlPart) -> Floats:
    """The density of living hosts, healthy or parasitized, that a control reads."""
    names = [host.name for host in now.plan.hosts if control.settings.watch in (None, host.name)]
    return now.insects.density([host for name in names for host in now.insects.living(name)])


def _spray_hosts(now: Generation, control: ControlPart, acting: Mask) -> None:
    for species in now.plan.hosts:
        for key, healthy in (("host_survival", True), ("parasitized_survival", False)):
            if (survival := control.parameter(key, species.name)).is_always(1):
                continue
            hosts = [
                host
                for host in _exposed(now, species.name, acting)
                if (host.parasitized_by is None) == healthy
            ]
            usual = now.value(survival, whereabouts(hosts))
            usual = protected(now, species, hosts, control.name, usual)
            _spray(hosts, control.name, usual, now.luck(control, key, species.name))


def _treat_parasitoids(now: Generation, control: ControlPart, acting: Mask) -> None:
    for name in (species.name for species in now.plan.parasitoids):
        if not (survival := control.parameter("parasitoid_survival", name)).is_always(1):
            adults = _exposed(now, name, acting)
            usual = now.value(survival, whereabouts(adults))
            _spray(adults, control.name, usual, now.luck(control, "parasitoid_survival", name))
        if not (release := control.parameter("release", name)).is_always(0):
            amounts = acting * now.value(release) * now.insects.area
            now.insects.scatter(name, rounded(amounts, now.luck(control, "release", name)))


def _exposed(now: Generation, species: str, acting: Mask) -> list[Insect]:
    insects = now.insects.living(species)
    return [insects[i] for i in np.flatnonzero(acting[whereabouts(insects)]).tolist()]


def _spray(insects: list[Insect], control: str, usual: Floats, luck: np.random.Generator) -> None:
    draws = luck.random(len(insects)).tolist()
    for insect, survival, draw in zip(insects, usual.tolist(), draws, strict=True):
        if draw >= insect.spray_survival(control, survival):
            insect.remove()
