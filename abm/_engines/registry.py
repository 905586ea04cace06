"""Which engine a scenario runs on. Each is imported only when it is used, as most need numba."""

from abm._engines.base import Engine
from abm._schema.growth import ReadshawCuff
from abm._schema.settings import Settings


def engine_for(scenario: Settings) -> type[Engine]:
    # The delay model has one patch by definition, where `density` and `meanfield` are the same.
    by_the_day = any(isinstance(host.growth, ReadshawCuff) for host in scenario.hosts.values())
    if scenario.engine == "meanfield" or by_the_day:
        from abm._engines.meanfield import MeanfieldEngine

        return MeanfieldEngine
    from abm._engines.lattice.engine import DensityEngine

    return DensityEngine
