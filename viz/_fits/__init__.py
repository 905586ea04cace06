"""Figures of data, fit and residuals."""
