"""Figures of a sequential scouting plan."""
