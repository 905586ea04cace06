"""Results as figures, animations and reports."""
