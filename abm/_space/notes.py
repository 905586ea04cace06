"""What a user might not expect of a scenario's space, in sentences."""

from abm._schema.settings import Settings
from abm._space.loading import load_landscape
from abm._space.networks import network_of
from abm._space.routes import across_lattice


def area_notes(scenario: Settings) -> list[str]:
    if scenario.engine not in ("counts", "agents") or scenario.space._given("patch_area"):
        return []
    return [
        "space.patch_area is not given, so a density of 1 is one insect a patch. If it stands for "
        "more, such as a thousand, set patch_area to that."
    ]


def space_notes(scenario: Settings) -> list[str]:
    if scenario.space.network:
        return list(network_of(scenario.space).notes)
    notes = []
    for name, species in (*scenario.hosts.items(), *scenario.parasitoids.items()):
        if not (species.dispersal and (distance := species.dispersal.distance)):
            continue
        landscape = load_landscape(scenario)
        if landscape.size == 1 or distance > (cell := min(landscape.cell_size())):
            continue
        down, right, _ = across_lattice(landscape, scenario.space, species.dispersal).steps
        if not (down.any() or right.any()):
            notes.append(
                f"No {name} ever leaves its cell: dispersal.distance is {distance:g}, and a cell "
                f"is {cell:g} across. Distances are in the map's units."
            )
    return notes
