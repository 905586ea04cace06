"""Speed and memory, as ratios to peers that compute the same thing."""
