"""Dispersal: a share of each patch leaves, all patches at once."""
