"""Which engine a scenario runs on. Each is imported only when it is used, as most need numba."""

from importlib import import_module

from abm._engines.base import Engine
from abm._schema.growth import ReadshawCuff
from abm._schema.settings import Settings

_ENGINES = {
    "meanfield": ("abm._engines.meanfield", "MeanfieldEngine"),
    "density": ("abm._engines.lattice.engine", "DensityEngine"),
    "counts": ("abm._engines.counts", "CountsEngine"),
    "agents": ("abm._engines.agents", "AgentsEngine"),
}


def engine_for(scenario: Settings) -> type[Engine]:
    # The delay model has one patch by definition, where `density` and `meanfield` are the same.
    by_the_day = any(isinstance(host.growth, ReadshawCuff) for host in scenario.hosts.values())
    module, name = _ENGINES["meanfield" if by_the_day else scenario.engine]
    engine: type[Engine] = getattr(import_module(module), name)
    return engine
