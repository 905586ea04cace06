"""The numbers of a scenario, made ready for an engine."""
