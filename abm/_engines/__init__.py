"""The engines, each of which steps a plan at its own resolution."""
