"""An estimate of the memory that a run takes, made before any is taken."""

from abm._schema.declaration import walk
from abm._schema.forms import AtPatches, ByClass, Distribution, FromRaster
from abm._schema.settings import Settings

_FLOAT = 8


def bytes_per_patch(scenario: Settings) -> int:
    genotypes = 2 * sum(host.resistance is not None for host in scenario.hosts.values())
    # Each population has its densities, and a second map to disperse into.
    populations = 2 * (len(scenario.species) + genotypes)
    # A value that varies in space is held as read, as laid out for the kernels, and as derived.
    spatial = AtPatches | ByClass | FromRaster | Distribution
    values = 3 * sum(isinstance(section, spatial) for _, section in walk(scenario))
    # Two more maps pass through as one is recorded, and masks take a byte each.
    return _FLOAT * (populations + values + 2) + 4 + len(scenario.controls)
