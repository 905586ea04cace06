"""The patches that insects live on."""
