"""The `counts` engine: the processes of the lattice, played out with whole insects."""

from abm._engines.counts.engine import CountsEngine

__all__ = ["CountsEngine"]
