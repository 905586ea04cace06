"""What the results of the four experiments share."""
