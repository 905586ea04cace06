"""Fitting the keys of a scenario to densities observed over time."""
