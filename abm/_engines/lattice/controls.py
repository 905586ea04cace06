"""What a control does where it acts.

H ← H·host_survival; Z ← Z·parasitized_survival; P ← P·parasitoid_survival + release.
"""

from abm._compiled.program import Slot
from abm._engines.lattice.decisions import decide
from abm._engines.lattice.resistance import survivals
from abm._engines.lattice.sterile import release_sterile
from abm._engines.lattice.treatments import record_treatment
from abm._engines.lattice.workshop import HostPopulation, Workshop
from abm._plan import ControlPart


def apply_controls(shop: Workshop, moment: str) -> None:
    for control in shop.plan.controls_at(moment):
        acting, tally = decide(shop, control)
        for host in shop.hosts:
            _spray_hosts(shop, control, acting, host, "host_survival", {"": host.stocks})
            _spray_hosts(shop, control, acting, host, "parasitized_survival", host.parasitized)
        _treat_parasitoids(shop, control, acting)
        release_sterile(shop, control, acting)
        record_treatment(shop, control, acting, tally)


def _spray_hosts(
    shop: Workshop,
    control: ControlPart,
    acting: Slot,
    host: HostPopulation,
    key: str,
    groups: dict[str, list[Slot]],
) -> None:
    survival = control.parameter(key, host.name)
    if survival.is_always(1) or not groups:
        return
    for genotype, share in enumerate(survivals(shop, host, control, shop.row(survival))):
        for name, stocks in groups.items():
            shop.fates.thin(
                stocks[genotype], share, acting, (*control.address, key, host.name, name, genotype)
            )


def _treat_parasitoids(shop: Workshop, control: ControlPart, acting: Slot) -> None:
    keys, fates = ("parasitoid_survival", "release"), shop.fates
    for parasitoid in shop.parasitoids:
        name, (stock,) = parasitoid.name, parasitoid.stocks
        survival, release = (control.parameter(key, name) for key in keys)
        streams = [(*control.address, key, name) for key in keys]
        kills, releases = not survival.is_always(1), not release.is_always(0)
        if kills and releases:
            fates.thin_and_release(stock, shop.row(survival), shop.row(release), acting, streams)
        elif kills:
            fates.thin(stock, shop.row(survival), acting, streams[0])
        elif releases:
            fates.release(stock, shop.row(release), acting, streams[1])
