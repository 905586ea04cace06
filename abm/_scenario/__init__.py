"""The scenario: read, checked, changed and written."""
