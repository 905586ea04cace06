"""Which combinations of values an experiment runs."""
