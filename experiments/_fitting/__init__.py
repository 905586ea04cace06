"""Estimating rates from the user’s own data."""
