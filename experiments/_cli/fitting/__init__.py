"""What the commands on the user’s own data share."""
