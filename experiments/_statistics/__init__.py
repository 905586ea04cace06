"""Statistics that know nothing of scenarios or runs."""
