"""Scenarios, the Mesa model that steps them, and their results."""
