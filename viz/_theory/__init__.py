"""Figures of the mean-field models and their analysis."""
