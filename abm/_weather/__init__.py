"""Weather: daily temperatures, and the calendar of steps that they make."""
