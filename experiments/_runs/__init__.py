"""Doing many runs: in processes or on a cluster, into a folder from which they can be resumed."""
