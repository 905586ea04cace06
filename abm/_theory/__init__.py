"""What the mean-field theory says of a scenario."""
