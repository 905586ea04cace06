"""The `meanfield` engine: a scenario as one well-mixed patch, stepped by the plain equations."""

from abm._engines.meanfield.engine import MeanfieldEngine

__all__ = ["MeanfieldEngine"]
