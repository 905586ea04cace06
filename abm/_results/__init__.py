"""Running a scenario to its end, and what comes of it."""
