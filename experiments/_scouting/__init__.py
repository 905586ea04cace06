"""Planning how to scout a field."""
