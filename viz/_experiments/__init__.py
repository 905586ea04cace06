"""Charts of what many runs found."""
